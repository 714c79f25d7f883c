#pragma once

#include <lacuna/imaging/noise_estimate.h>

namespace lacuna::noise {

/// estimateNoiseModel(). For a `photograph`, which must have a photographicRange(), the network tells noise
/// from picture.
NoiseLevel estimateModel(const Image& image, const Mask& missing, Rician rician, bool photograph,
                         const std::stop_token& stop);

} // namespace lacuna::noise
