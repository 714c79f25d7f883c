#pragma once

#include <lacuna/imaging/noise_estimate.h>
#include <lacuna/noise/samples.h>

#include <optional>

namespace lacuna::noise {

/// Fits a mixture to the pixels' distances from their neighbours' medians: Student's t on the scale of those
/// neighbours, and a Gaussian that ignores them. `sigma` is the deviation of the noise. Nothing if the second
/// part is the picture's own detail, or too small to matter.
std::optional<Mixture> fitOutliers(const Samples& residuals, double sigma);

/// Whether the model has outliers, but so few that each can be picked out and filled as a hole. More would
/// spoil each other's neighbourhoods, and are weighed by the solver.
bool hasRareOutliers(const NoiseLevel& noise);

/// The known pixels that lie far beyond all their neighbours but one. A star or a bead is spread by the lens,
/// and so has neighbours that rise towards it.
Mask spikesIn(const Image& image, const Mask& missing, double sigma, const std::stop_token& stop);

struct Absurdities {
    Mask mask;
    /// The value that lies farthest out.
    double worst = 0;
};

/// The known pixels that lie a million times the spread of the others away from them, if there are any.
std::optional<Absurdities> absurditiesIn(const Image& image, const Mask& missing);

} // namespace lacuna::noise
