#pragma once

#include <lacuna/patches/field.h>

#include <stop_token>

// Not installed.

namespace lacuna::patches {

/// A picture whose hole is made of patches from outside it, found by PatchMatch, coarse to fine, from the
/// hole's present values. The rim of the hole is replaced as well, so that the caller can see how the copies
/// fit. It is empty if nothing can be copied, and after a cancel.
Channels copyExemplars(Channels values, const Mask& hole, const std::stop_token& stop);

} // namespace lacuna::patches
