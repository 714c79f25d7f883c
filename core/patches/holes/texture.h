#pragma once

#include <lacuna/patches/holes/source_area.h>

#include <stop_token>

namespace lacuna::patches {

/// Gives the damage that a box of the field still has, which must not be copied.
using Blemishes = std::function<Mask(const Box&)>;

/// Groups carry edges into a wide hole, but leave its middle smooth. This gives the holes that are over two
/// patches wide the detail that they lack, to a `share` from 0 to 1. It is copied from their surroundings,
/// and from `donor` unless that is null.
void addTexture(Field& field, Voxel patch, float share, const Donor* donor, const Blemishes& blemishesIn,
                const std::stop_token& stop);

} // namespace lacuna::patches
