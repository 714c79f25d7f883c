#pragma once

#include <lacuna/imaging/image.h>

namespace lacuna {

/// Noise as a mixture of two Gaussians. Deviations are in the image's real values.
struct NoiseLevel {
    double sigma = 0;
    double outlierRate = 0;
    double outlierSigma = 0;

    bool operator==(const NoiseLevel&) const = default;
};

/// The noise of values that have been multiplied by `factor`.
NoiseLevel scaled(const NoiseLevel& noise, double factor);

/// Estimates the noise of a 2-D picture from its known pixels alone. It relies on neighbouring pixels
/// being alike, so it overestimates on a matrix that is not a picture.
NoiseLevel estimateNoise(const Image& image, const Mask& missing);

} // namespace lacuna
