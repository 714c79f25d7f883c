#pragma once

#include <lacuna/imaging/image.h>

#include <stop_token>

namespace lacuna {

/// Noise as a mixture of two Gaussians. Deviations are in the image's real values.
struct NoiseLevel {
    double sigma = 0;
    double outlierRate = 0;
    double outlierSigma = 0;
    /// Whether the values are magnitudes of complex data with noise of deviation `sigma` in either part, as
    /// in most MRI. Such noise makes dark places brighter.
    bool rician = false;

    bool operator==(const NoiseLevel&) const = default;
};

/// The noise of values that have been multiplied by `factor`.
NoiseLevel scaled(const NoiseLevel& noise, double factor);

/// Estimates the noise of a picture or a volume from its known pixels alone. It relies on neighbouring pixels
/// being alike, so it overestimates on a matrix that is not a picture.
NoiseLevel estimateNoise(const Image& image, const Mask& missing);

/// Whether noise is taken for Rician: where the dark places show it to be, always, or never.
enum class Rician { Auto, On, Off };

/// The function above is this one with Rician::Off. After a cancel the estimate is of no use.
NoiseLevel estimateNoise(const Image& image, const Mask& missing, Rician rician,
                         const std::stop_token& stop = {});

} // namespace lacuna
