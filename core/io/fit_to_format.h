#pragma once

#include <lacuna/io/image_file.h>

#include <deque>

namespace lacuna {

/// The samples that a format can hold.
enum class Depth {
    Bits8,    ///< unsigned, 8 bits
    Bits16,   ///< unsigned, 8 or 16 bits
    Picture,  ///< any type, but no slope or intercept; other programs expect float32 at most
    Array,    ///< any type, but no slope or intercept
    AsStored, ///< any type with a slope and an intercept, but colour in 8 bits only
    Voxels,   ///< any type, but no slope or intercept; real values take the least type that holds them
    Mgh,      ///< the same with only uint8, int16, int32 and float32
    Dicom,    ///< integers of 8 or 16 bits with a slope and an intercept, but colour in 8 bits only
};

struct FormatCapabilities {
    Depth depth = Depth::Bits8;
    /// The format holds alpha beside gray, and beside colour.
    bool grayAlpha = false;
    bool colourAlpha = false;
    bool colour = true;
};

/// A copy of the image that the format can hold, or nothing if it holds the image as it is. Values are kept
/// if they fit and scaled if not; they are never clipped. Every loss adds a note.
std::optional<Image> fitToFormat(const Image& image, const std::string& format,
                                 const FormatCapabilities& capabilities, Notes& notes);

/// The same for frames, which also get one sample type and value scale. Those that change are put in
/// `copies`. Throws Error if they differ in size or channels.
std::vector<const Image*> fitFramesToFormat(const std::vector<std::shared_ptr<const Image>>& frames,
                                            const std::string& format, const FormatCapabilities& capabilities,
                                            std::deque<Image>& copies, Notes& notes);

} // namespace lacuna
