#pragma once

#include <lacuna/patches/field.h>

#include <stop_token>

namespace lacuna::patches {

struct Collage {
    Channels values;
    Mask hole;
    /// What may not be copied, besides the hole.
    Mask barred;
    /// What is copied along the matches of `values`. It has their extent.
    Channels cargo;
};

/// The cargo, with its hole made of patches from outside it. They are found by PatchMatch, coarse to fine,
/// from the hole's present values. It is empty if nothing can be copied, and after a cancel.
Channels copyExemplars(Collage collage, const std::stop_token& stop);

} // namespace lacuna::patches
