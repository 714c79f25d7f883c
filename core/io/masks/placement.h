#pragma once

#include <lacuna/io/image_file.h>

// How a mask or a reference is laid on an image when both files say where they lie.

namespace lacuna {

/// `other` voxel for voxel on `image`: by their places if that needs no resampling, or as inAxesOf() has it
/// if either has no place. Nothing if it must be resampled.
std::optional<Image> rearranged(const Image& other, const Image& image, Notes& notes);

/// `mask`, which has the voxels of `other`, on those of `image`. A voxel is marked if its middle is, or if it
/// holds the middle of a marked one. Throws Error naming both places if the marks lie elsewhere.
Mask resampled(const Mask& mask, const Image& other, const Image& image, Notes& notes);

/// `other` interpolated linearly, and NaN where it does not reach. Throws Error naming both places if it
/// reaches no voxel.
Image resampled(const Image& other, const Image& image, Notes& notes);

} // namespace lacuna
