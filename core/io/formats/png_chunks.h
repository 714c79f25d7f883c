#pragma once

#include <lacuna/imaging/image.h>

#include <utility>
#include <vector>

// The chunks of a PNG file that go on to the result: its texts, EXIF and XMP, and what it says of its
// colours.

namespace lacuna {

struct PngChunk {
    std::string name;
    std::string data;
};

/// The names of those that are read here and not by libpng, each ended by a zero.
constexpr std::string_view carriedPngChunks{"tEXt\0zTXt\0iTXt\0eXIf\0gAMA\0cHRM\0sRGB\0cICP\0", 40};

/// Puts the chunks into Metadata::carried. Returns false if text was left out for its size or for damage.
bool carryPngChunks(const std::vector<PngChunk>& chunks, Metadata& metadata);

/// Those that still hold for an image, in the order in which they go before its pixels.
std::vector<PngChunk> lastingPngChunks(const Image& image);

/// A keyword and its text.
using Text = std::pair<std::string, std::string>;
void carryText(const Text& text, Metadata& metadata);
std::vector<Text> carriedTexts(const Metadata& metadata);

} // namespace lacuna
