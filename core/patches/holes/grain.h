#pragma once

#include <lacuna/imaging/noise_estimate.h>
#include <lacuna/patches/value_scale.h>

// Not installed.

namespace lacuna::patches {

/// A fill is smoother than the grainy picture around it, and shows as a spot. This adds what the solid holes
/// of a field lack of the picture's noise, to a `share` from 0 to 1. The field lies at `area` of a picture of
/// this extent.
void addGrain(Field& field, const Box& area, const Extent& extent, const NoiseLevel& noise,
              const ValueScale& scale, float share, const std::stop_token& stop);

/// The holes that get grain. Scattered pixels do not show as spots.
Mask solidHoles(const Mask& missing);

} // namespace lacuna::patches
