#pragma once

#include <lacuna/noise/blocks.h>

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
/// A scan has no such texture, and its noise is seldom so even, so there it need only stand out clearly.
GrainFit fitGrain(const Blocks& blocks, const Image& image);

/// The grain and the deviation of a spectrum that is known to be that of noise alone.
GrainFit grainOfSpectrum(std::vector<double> spectrum, Voxel sides);

/// Makes a model of the brightness one of all three colours, given the noise of the colour differences.
void addChroma(NoiseLevel& model, double chromaSigma, const NoiseGrain& chroma);

} // namespace lacuna::noise
