#pragma once

#include <lacuna/patches/field.h>

#include <stop_token>

// Not installed.

namespace lacuna::patches {

/// Groups carry edges into a wide hole, but leave its middle smooth. This gives the holes that are at least
/// `widths` across the texture of their surroundings, to a `share` from 0 to 1.
void addTexture(Field& field, Voxel widths, float share, const std::stop_token& stop);

} // namespace lacuna::patches
