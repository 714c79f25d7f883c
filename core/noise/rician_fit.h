#pragma once

#include <lacuna/noise/samples.h>

namespace lacuna::noise {

struct RicianFit {
    /// The deviation in either part of the complex data, if the noise is Rician.
    double sigma = 0;
    /// Whether the dark places show that it is. Without dark places nothing shows, and there is no bias.
    bool evident = false;
    /// Whether some place is just as dark as that noise alone would make it.
    bool hasAir = false;
};

/// The deviation of white noise in the calm places that are bright, since in dark ones it is up to a third
/// smaller. `sigma` is the estimate for Gaussian noise.
double sigmaInTissue(const Samples& differences, double sigma);

/// `pixels` has a sample for each pixel, and `tissue` is the deviation in bright places.
RicianFit fitRician(const Samples& pixels, double tissue);

} // namespace lacuna::noise
