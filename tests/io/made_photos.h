#pragma once

#include <lacuna/imaging/image.h>

#include <map>

// Pictures in the formats that Lacuna only reads, from their libraries' encoders.

namespace lacuna::test {

/// Lossless, from 8-bit colour. `chunks` are further ones by their names: "ICCP", "EXIF" and "XMP ".
std::string webpFile(const Image& image, const std::map<std::string, std::string>& chunks = {});

/// One picture of a GIF file, of the colours black, red, green and blue. The rows are as they are stored.
std::string gifPicture(const Point& corner, const Extent& extent, const std::vector<int>& indices,
                       bool isInterlaced = false);
std::string gifFile(const Extent& canvas, const std::string& blocks);

struct Heif {
    bool isAvif = false;
    int bits = 8;
    std::string exif;
    std::string xmp;
    std::string profile;
};
/// From colour of 8 bits, or of 16 with so many in use. It is empty if libheif has no encoder for it.
std::string heifFile(const Image& image, const Heif& heif);

} // namespace lacuna::test
