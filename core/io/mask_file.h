#pragma once

#include <lacuna/io/image_file.h>

#include <cstdint>
#include <string_view>

namespace lacuna {

/// A label's number. A colour that is in no palette is numbered 0xRRGGBB.
using LabelValue = std::int64_t;

struct MaskOptions {
    /// Whether what the file marks is known, and the rest missing.
    bool invert = false;
    /// The labels that the file marks. Without any, it is every label but 0.
    std::vector<LabelValue> labels;
};

/// "1,4", or "#ff0000" for a colour. Throws UsageError.
std::vector<LabelValue> parseLabels(std::string_view text);

struct Label {
    LabelValue value = 0;
    /// As parseLabels() reads it.
    std::string name;
    std::size_t pixels = 0;
};

/// The labels but 0, in rising order. Empty unless toMask() takes the file for a map of several.
std::vector<Label> labelsOf(const Image& source, const Image* image = nullptr);

/// What a file marks: its labels, the strokes on a copy of `image`, the rarer of opaque and transparent, or
/// what is bright. If both have a place in space the mask gets the extent of `image`, and otherwise it is
/// brought into its axes as inAxesOf() says. Throws Error if it lies elsewhere, or has none of the labels.
LoadedMask toMask(Image source, const MaskOptions& options, const Image* image);

/// A clean image, laid on `image` in the same way. It is interpolated if its voxels are others, and is NaN
/// where it does not reach.
LoadedImage toReference(const Image& source, const Image& image);

} // namespace lacuna
