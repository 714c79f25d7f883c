#pragma once

#include <lacuna/pipeline/restoration.h>
#include <lacuna/solvers/solver.h>

// A run as releases 1.0 and 1.1 gave it. New programs use pipeline/run.h.

namespace lacuna {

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

/// Runs the recipe's solver on a scene. Throws Error if nothing is
/// observed, the image is too large for the solver or for memory, or the solver fails. A cancel is not an
/// error.
Restoration restore(const Scene& scene, const Recipe& recipe, const Monitor& monitor = {},
                    const std::stop_token& stop = {});

/// restore(prepare(inputs, recipe), recipe).
Restoration restore(const Inputs& inputs, const Recipe& recipe);

} // namespace lacuna
