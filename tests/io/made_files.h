#pragma once

#include <lacuna/imaging/grid.h>

#include <algorithm>
#include <array>
#include <bit>
#include <map>

// Files put together from their formats' specifications, without Lacuna's writers.

namespace lacuna::test {

constexpr std::endian big = std::endian::big;
constexpr std::endian little = std::endian::little;

template <class T = std::uint8_t>
std::string pack(const std::vector<double>& values, std::endian order = little) {
    std::string bytes;
    for (const double value : values) {
        auto raw = std::bit_cast<std::array<char, sizeof(T)>>(static_cast<T>(value));
        if (order != std::endian::native)
            std::reverse(raw.begin(), raw.end());
        bytes.append(raw.begin(), raw.end());
    }
    return bytes;
}

std::string zlibbed(const std::string& content);
std::string gzipped(const std::string& content);

enum PngColour { PngGray = 0, PngRgb = 2, PngPalette = 3, PngGrayAlpha = 4, PngRgba = 6 };
std::string pngChunk(const std::string& name, const std::string& data);
/// `chunks` go before the pixels.
std::string pngFile(const Extent& extent, int bits, PngColour colour, const std::vector<std::string>& rows,
                    const std::string& chunks = {});

enum TiffTag {
    SubfileType = 254,
    Width = 256,
    Height = 257,
    Bits = 258,
    Compression = 259,
    Photometric = 262,
    Orientation = 274,
    Samples = 277,
    ColourMap = 320,
    TileWidth = 322,
    TileHeight = 323,
    ExtraSamples = 338,
    SampleFormat = 339,
};
/// One strip or tile. Unless the tags say otherwise it is 2x2, with 8 bits and black at zero.
struct TiffPage {
    std::map<int, std::vector<double>> tags;
    std::string data;
};
std::string tiffFile(std::vector<TiffPage> pages, std::endian order = little);

/// A negative height puts the top row first.
std::string bmpFile(int width, int height, int bits, int compression, const std::string& palette,
                    const std::string& pixels);

std::string npyFile(const std::string& dtype, const std::string& shape, const std::string& data,
                    bool fortranOrder = false);

struct Nifti {
    std::vector<double> sides = {2, 3, 2};
    int version = 1;
    std::endian order = little;
    /// int16
    int datatype = 4;
    double slope = 0;
    double intercept = 0;
    /// The voxels are in an .img file.
    bool isPair = false;
    int intent = 0;
};
/// All that comes before the voxels. They are 2x3x4 mm. The sform is {{-2, 0, 0, 10}, {0, 3, 0, 20},
/// {0, 0, 4, 30}}, and the qform is another, oblique one.
std::string niftiHeader(const Nifti& nifti);

} // namespace lacuna::test
