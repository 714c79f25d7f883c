#pragma once

#include <lacuna/imaging/noise_estimate.h>
#include <lacuna/noise/samples.h>

// White noise and outliers, from differences of single pixels. They need no whole blocks, so they serve where
// holes or outliers are dense.

namespace lacuna::noise {

double whiteSigma(const Differences& differences, const Range& range);

/// Adds the outliers to noise of this deviation. `residuals` are those of the crops, which lose their
/// outliers.
NoiseLevel withOutliers(NoiseLevel noise, const Crops& crops, const Residuals& residuals,
                        const std::stop_token& stop);

} // namespace lacuna::noise
