#pragma once

#include <lacuna/pipeline/scene.h>

#include <functional>
#include <optional>
#include <stop_token>
#include <vector>

namespace lacuna {

/// An iteration as the front ends plot it.
struct TracePoint {
    IterationRecord record;
    /// Time in the solver so far. Time spent in a Monitor, and so any pause, is not counted.
    double seconds = 0;
    /// Present if there is a reference and Monitor::scoreIterations is set.
    std::optional<double> psnr;
    /// ||estimate - reference|| / ||reference||. Present when `psnr` is.
    std::optional<double> relativeError;
};
using Trace = std::vector<TracePoint>;

/// Ways to watch a restoration. Every member is optional, and none changes the result.
struct Monitor {
    /// For a 2-D scene: called on restore()'s thread after each iteration. Blocking in it pauses the run.
    /// The image, valid only during the call, is what would be the result if the run ended now.
    std::function<void(const TracePoint&, const CurrentImage&)> onIteration;
    /// For a 2-D scene with denoising: called before the first iteration, with deviations on the 0-1 scale.
    std::function<void(const NoiseLevel&)> onNoise;
    /// For a volume: called after each slice, from any thread but one call at a time. If the slices are
    /// restored together, it is called whenever one slice's share of the work is done.
    std::function<void(int done, int total)> onSlice;
    /// Whether to compute each iteration's PSNR, which costs a pass over the image.
    bool scoreIterations = false;
    /// See Problem::probe.
    std::optional<Point> probe;
    /// See Problem::probeDepth.
    std::optional<int> probeDepth;
    /// Whether onIteration and onNoise are called for a volume too. The image is then the whole volume. If
    /// that is restored a slice at a time, an iteration is a batch of slices.
    bool followsVolumes = false;
    /// Called on restore()'s thread within long iterations, with the share of the work that is done and the
    /// seconds that it took. Blocking in it pauses the run.
    std::function<void(double share, double seconds)> onProgress;
    /// For a 2-D scene: the fills of earlier runs that differed from this one in the mask alone. It spares
    /// the default solver the holes that have not changed, and gains the new ones.
    std::shared_ptr<Repairs> repairs;
    /// Called as onIteration is, but before the first iteration, with the estimate that the solver starts
    /// from. A solver that starts from nothing leaves it out.
    std::function<void(const CurrentImage&)> onStart;
};

struct Scores {
    double psnr = 0;
    double ssim = 0;
    double rmse = 0;
    double relativeError = 0;
};

struct Restoration {
    /// In the scene's layout and sample type. After a cancel it is the latest estimate.
    ImagePtr image;
    /// The known pixels taken for outliers; null if the solver did not look for any.
    MaskPtr outliers;
    /// The value of every parameter, as given to the solver.
    ParameterValues parameters;
    /// For a volume that was restored a slice at a time, the summary of the slice that took the most
    /// iterations, with the worst stop reason.
    Summary summary;
    /// For such a volume, the trace of that same slice.
    Trace trace;
    /// The noise that was assumed, with deviations on the 0-1 scale. Absent with denoising off.
    std::optional<NoiseLevel> noise;
    /// Present if there is a reference and the run was not cancelled.
    std::optional<Scores> scores;
    /// One-line remarks for the user.
    std::vector<std::string> notes;
    double seconds = 0;
    /// 3 if slices informed each other.
    int dimensions = 2;
    /// More than 1 if this sums up 4-D data; see restoreFrames().
    int frames = 1;
    /// The one among `notes` that says whether the slices were restored together, and why. It may be empty.
    std::string planNote;
};

/// Runs the recipe's solver on a scene. Throws Error if nothing is
/// observed, the image is too large for the solver or for memory, or the solver fails. A cancel is not an
/// error.
Restoration restore(const Scene& scene, const Recipe& recipe, const Monitor& monitor = {},
                    const std::stop_token& stop = {});

/// restore(prepare(inputs, recipe), recipe).
Restoration restore(const Inputs& inputs, const Recipe& recipe);

} // namespace lacuna
