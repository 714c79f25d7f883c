#pragma once

#include <lacuna/imaging/image.h>

// Lesions are filled with the healthy tissue that prevails around them, which is mostly white matter.

namespace lacuna::lesions {

struct Survey {
    /// The lesions with their faded rims.
    Mask holes;
    /// The voxels nearby that are of the prevailing tissue.
    Mask healthy;
};

/// It needs no segmentation, and does not mind whether lesions are darker or brighter than that tissue.
/// `image` may lack any voxels that `lesions` marks. Throws Error if it is in colour.
Survey survey(const Image& image, const Mask& lesions);

/// Gives the holes the level of the healthy tissue around them, with its fine texture, and a soft boundary to
/// other tissue.
Image filled(const Image& image, const Mask& holes, const Mask& healthy);

} // namespace lacuna::lesions
