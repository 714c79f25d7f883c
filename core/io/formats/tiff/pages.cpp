#include <lacuna/io/formats/tiff/pages.h>

#include <lacuna/imaging/rearrange.h>
#include <lacuna/io/read_stop.h>
#include <lacuna/io/samples.h>
#include <lacuna/support/error.h>

#include <fmt/format.h>

#include <cmath>
#include <cstring>
#include <set>

namespace lacuna {
namespace {

SampleType storedType(const PageLayout& layout) {
    const int bits = layout.bits;
    if (layout.format == SAMPLEFORMAT_IEEEFP && bits >= 16 && !layout.isPacked())
        return bits == 16 ? SampleType::UInt16 : bits == 32 ? SampleType::Float32 : SampleType::Float64;
    if (layout.format == SAMPLEFORMAT_INT && !layout.isPacked())
        return std::array{SampleType::Int8, SampleType::Int16, SampleType::Int32, SampleType::Int64}.at(
            std::countr_zero<unsigned>(bits / 8));
    if (layout.format == SAMPLEFORMAT_UINT && bits >= 1 && bits <= 16)
        return bits <= 8 ? SampleType::UInt8 : SampleType::UInt16;
    if (layout.format == SAMPLEFORMAT_UINT && !layout.isPacked())
        return bits == 32 ? SampleType::UInt32 : SampleType::UInt64;
    throw Error(
        fmt::format("TIFF samples of {} bits in sample format {} are not supported", bits, layout.format));
}

/// A decoded row of a strip or tile, and where it belongs.
struct Run {
    std::span<const std::byte> bytes;
    int samplesPerPixel = 1;
    int pixels = 0;
    std::size_t first = 0;
};

std::uint32_t valueAt(const Run& run, int x, int sample, int bits) {
    const std::size_t index = static_cast<std::size_t>(x) * run.samplesPerPixel + sample;
    if (bits != 16)
        return packedValue(run.bytes, index, bits);
    std::uint16_t value = 0;
    std::memcpy(&value, &run.bytes[2 * index], 2);
    return value;
}

using Palette = std::array<std::vector<double>, 3>;

/// The entries have 16 bits, but they are nearly always 8-bit colours, scaled or (wrongly) not.
Palette readPalette(const TiffHandle& tiff, const PageLayout& layout) {
    std::array<const std::uint16_t*, 3> tables = {};
    if (TIFFGetField(tiff.get(), TIFFTAG_COLORMAP, &tables[0], &tables[1], &tables[2]) == 0)
        throw Error("the TIFF file's palette is missing");
    Palette palette;
    double top = 0;
    for (int channel = 0; channel < 3; ++channel) {
        palette[channel].assign(tables[channel], tables[channel] + (1 << layout.bits));
        top = std::max(top, std::ranges::max(palette[channel]));
    }
    for (std::vector<double>& table : palette) {
        for (double& entry : table)
            entry = layout.bits <= 8 && top > 255 ? static_cast<int>(entry) >> 8 : entry;
    }
    if (layout.noDataIndex) {
        std::set<double> grays;
        for (int index = 0; index < 1 << layout.bits; ++index) {
            if (index != layout.noDataIndex && palette[0][index] == palette[1][index] &&
                palette[0][index] == palette[2][index])
                grays.insert(palette[0][index]);
        }
        // The nearest to its own colour, so that a white margin stays white.
        const int index = *layout.noDataIndex;
        const double own = std::round((palette[0][index] + palette[1][index] + palette[2][index]) / 3);
        const double white = layout.bits <= 8 ? UINT8_MAX : UINT16_MAX;
        double unused = own;
        for (int step = 1; unused < 0 || unused > white || grays.contains(unused);
             step = step > 0 ? -step : 1 - step)
            unused = own + step;
        for (std::vector<double>& table : palette)
            table[index] = unused;
    }
    return palette;
}

/// Stores sample `sample` of each pixel in the run, which is the file's channel `channel`.
void storeRun(const Run& run, int sample, int channel, const PageLayout& layout, const Palette& palette,
              Image& image) {
    const bool isIndexed = !palette[0].empty();
    if (!isIndexed && !layout.isPacked()) {
        const std::size_t size = layout.bits / 8;
        copyAlong(run.bytes.data(), {{run.pixels, 1}, sample, {run.samplesPerPixel}},
                  &image.bytes(channel)[run.first * size], plainWalk({run.pixels, 1}), size);
        return;
    }
    const double scale = layout.bits < 8 ? 255.0 / ((1 << layout.bits) - 1) : 1;
    const bool isIndex = isIndexed && channel == 0;
    std::vector<double> values(run.pixels);
    for (int colour = 0; colour < (isIndex ? 3 : 1); ++colour) {
        for (int x = 0; x < run.pixels; ++x) {
            const std::uint32_t value = valueAt(run, x, sample, layout.bits);
            values[x] = isIndex ? palette[colour][value] : value * scale;
        }
        image.write(isIndex ? colour : isIndexed ? 3 : channel, run.first, values);
    }
}

void readBlocks(TiffHandle& tiff, const PageLayout& layout, Image& image, int z) {
    TIFF* file = tiff.get();
    const bool tiled = TIFFIsTiled(file) != 0;
    const bool planar = tiff.field<std::uint16_t>(TIFFTAG_PLANARCONFIG) == PLANARCONFIG_SEPARATE;
    const Extent block =
        tiled ? checkedExtent(tiff.field<std::uint32_t>(TIFFTAG_TILEWIDTH),
                              tiff.field<std::uint32_t>(TIFFTAG_TILELENGTH))
              : checkedExtent(
                    image.width(),
                    std::min<std::int64_t>(image.height(), tiff.field<std::uint32_t>(TIFFTAG_ROWSPERSTRIP)));
    const int together = planar ? 1 : layout.samples;
    const std::size_t rowBytes = (static_cast<std::size_t>(block.width) * together * layout.bits + 7) / 8;
    // The memory stays untouched until there is data for it, whatever size of tile the header claims.
    const auto buffer = std::make_unique_for_overwrite<std::byte[]>(rowBytes * block.height);
    const Palette palette = layout.photometric == PHOTOMETRIC_PALETTE ? readPalette(tiff, layout) : Palette();

    const auto readBlock = [&](int left, int top, int plane) {
        ReadStop::throwIfRequested();
        const int rows = std::min(block.height, image.height() - top);
        const auto size = static_cast<tmsize_t>(rowBytes * (tiled ? block.height : rows));
        tiff.attempt([&] {
            return size == (tiled ? TIFFReadEncodedTile(file, TIFFComputeTile(file, left, top, 0, plane),
                                                        buffer.get(), size)
                                  : TIFFReadEncodedStrip(file, TIFFComputeStrip(file, top, plane),
                                                         buffer.get(), size));
        });
        for (int y = 0; y < rows; ++y) {
            const Run run{{&buffer[y * rowBytes], rowBytes},
                          together,
                          std::min(block.width, image.width() - left),
                          image.index(left, top + y, z)};
            for (int sample = 0; sample < std::min(together, layout.keptSamples); ++sample)
                storeRun(run, sample, plane + sample, layout, palette, image);
        }
    };
    for (int plane = 0; plane < (planar ? layout.keptSamples : 1); ++plane) {
        for (int top = 0; top < image.height(); top += block.height) {
            for (int left = 0; left < image.width(); left += block.width)
                readBlock(left, top, plane);
        }
    }
}

void readAsRgb(TiffHandle& tiff, const PageLayout& layout, Image& image, int z) {
    std::vector<std::uint32_t> pixels(layout.extent.count());
    // Asking for the file's own orientation leaves the turning to the caller.
    tiff.attempt([&] {
        return TIFFReadRGBAImageOriented(tiff.get(), image.width(), image.height(), pixels.data(),
                                         layout.orientation, 1) != 0;
    });
    for (int channel = 0; channel < 3; ++channel)
        std::ranges::transform(pixels, &image.bytes(channel)[image.index(0, 0, z)], [&](std::uint32_t pixel) {
            return static_cast<std::byte>(pixel >> 8 * channel);
        });
}

} // namespace

PageLayout pageLayout(const TiffHandle& tiff) {
    const auto field = [&](ttag_t tag) { return tiff.field<std::uint16_t>(tag, 1); };
    PageLayout layout{checkedExtent(tiff.field<std::uint32_t>(TIFFTAG_IMAGEWIDTH),
                                    tiff.field<std::uint32_t>(TIFFTAG_IMAGELENGTH)),
                      field(TIFFTAG_BITSPERSAMPLE),
                      field(TIFFTAG_SAMPLEFORMAT),
                      field(TIFFTAG_PHOTOMETRIC),
                      field(TIFFTAG_ORIENTATION),
                      field(TIFFTAG_SAMPLESPERPIXEL)};
    if (layout.format == SAMPLEFORMAT_VOID)
        layout.format = SAMPLEFORMAT_UINT;
    if (layout.photometric == PHOTOMETRIC_YCBCR && field(TIFFTAG_COMPRESSION) == COMPRESSION_JPEG &&
        field(TIFFTAG_PLANARCONFIG) == PLANARCONFIG_CONTIG) {
        TIFFSetField(tiff.get(), TIFFTAG_JPEGCOLORMODE, JPEGCOLORMODE_RGB);
        layout.photometric = PHOTOMETRIC_RGB;
    }
    layout.needsRgbConversion = layout.photometric > PHOTOMETRIC_PALETTE;

    const int colours = layout.photometric == PHOTOMETRIC_RGB ? 3 : 1;
    const bool badPalette =
        layout.photometric == PHOTOMETRIC_PALETTE && (layout.bits > 16 || layout.format != SAMPLEFORMAT_UINT);
    if (layout.samples < colours || badPalette)
        throw Error("the TIFF file's samples do not suit its colour model");
    if (tiff.field<std::uint32_t>(TIFFTAG_IMAGEDEPTH, 1) != 1)
        throw Error("TIFF volumes are supported as pages, not as pictures with a depth");
    std::uint16_t extras = 0;
    const std::uint16_t* meanings = nullptr;
    TIFFGetField(tiff.get(), TIFFTAG_EXTRASAMPLES, &extras, &meanings);
    const int meaning = extras > 0 ? meanings[0] : EXTRASAMPLE_UNSPECIFIED;
    // Several programs write RGBA without saying what the fourth sample is.
    const bool hasAlpha = !layout.needsRgbConversion && layout.samples > colours &&
                          (meaning != EXTRASAMPLE_UNSPECIFIED || (colours == 3 && layout.samples == 4));
    layout.keptSamples = colours + (hasAlpha ? 1 : 0);
    layout.alphaIsGuess = hasAlpha && meaning == EXTRASAMPLE_UNSPECIFIED;
    layout.premultiplied = hasAlpha && meaning == EXTRASAMPLE_ASSOCALPHA;
    return layout;
}

Image imageForPages(const Extent& extent, const PageLayout& layout) {
    if (layout.needsRgbConversion)
        return {extent, SampleType::UInt8, 3};
    return imageForPixels(extent, storedType(layout),
                          layout.keptSamples + (layout.photometric == PHOTOMETRIC_PALETTE ? 2 : 0));
}

double noDataLevel(const TiffHandle& tiff, const PageLayout& layout) {
    return readPalette(tiff, layout)[0].at(layout.noDataIndex.value());
}

void readPage(TiffHandle& tiff, const PageLayout& layout, Image& image, int z) {
    (layout.needsRgbConversion ? readAsRgb : readBlocks)(tiff, layout, image, z);
}

} // namespace lacuna
