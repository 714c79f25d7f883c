#pragma once

#include <lacuna/imaging/noise_samples.h>

// Not installed.

namespace lacuna::noise {

struct RicianFit {
    /// The deviation in either part of the complex data, if the noise is Rician.
    double sigma = 0;
    /// Whether the dark places show that it is. Without dark places nothing shows, and there is no bias.
    bool evident = false;
};

/// `pixels` has a sample for each pixel, and `plainSigma` is the estimate for Gaussian noise.
RicianFit fitRician(const Samples& differences, const Samples& pixels, double plainSigma);

} // namespace lacuna::noise
