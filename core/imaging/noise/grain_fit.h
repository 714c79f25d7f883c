#pragma once

#include <lacuna/imaging/noise/blocks.h>

#include <cmath>

namespace lacuna::noise {

struct GrainFit {
    NoiseGrain grain;
    /// The most that the spectrum allows for the deviation of such noise, as a share of the blocks' range.
    double mostSigma = INFINITY;
};

/// The grain that the calmest blocks show. Their spectrum is split into a picture, which keeps rising towards
/// low frequencies, white noise, and smoothed noise, which levels off. The last counts as texture, and the
/// result is white, unless it is as even from place to place and as Gaussian as noise is.
GrainFit fitGrain(const Blocks& blocks, const Spacing& spacing);

} // namespace lacuna::noise
