#pragma once

#include <lacuna/imaging/noise_estimate.h>

// Offsets that whole rows or columns of a picture share, as a sensor's amplifiers leave them.

namespace lacuna::noise {

/// See NoiseLevel::banding. It is zero for a volume.
std::array<double, 2> measureBanding(const Image& image, const Mask& missing);

/// The picture less the likeliest offsets of these deviations. Areas of one value stay as they are.
Image withoutBanding(const Image& image, const Mask& missing, const std::array<double, 2>& banding);

} // namespace lacuna::noise
