#pragma once

#include <lacuna/imaging/noise_estimate.h>
#include <lacuna/patches/value_scale.h>

namespace lacuna::patches {

/// A hole is solid where it holds a square of this side.
constexpr int solidSide = 3;

/// The holes that get grain. Scattered pixels do not show as spots.
Mask solidHoles(const Mask& missing);

/// The grain of the surroundings of some holes, if there is enough of it for a smooth spot to show.
std::optional<NoiseLevel> grainAround(Image surroundings, const Mask& unseen, const std::stop_token& stop);

/// A fill is smoother than the grainy picture around it, and shows as a spot. This adds what the holes lack
/// of that noise, to a `share` from 0 to 1. The field lies at `corner` of the picture.
void addGrain(Field& field, const Mask& holes, Voxel corner, const NoiseLevel& noise, const ValueScale& scale,
              float share, const std::stop_token& stop);

} // namespace lacuna::patches
