#pragma once

#include <lacuna/patches/field.h>

// Poisson blending: values are copied as their gradients within each plane, and then integrated.

namespace lacuna::patches {

/// For each of the first `count` channels, its steps to the right and then its steps down.
Channels gradientsOf(const Channels& values, int count);

/// The values that best have these gradients in the hole, and those of `smooth` around it. On a coarse scale
/// they keep to `smooth`.
Channels integrated(const Channels& gradients, const Channels& smooth, const Mask& hole);

} // namespace lacuna::patches
