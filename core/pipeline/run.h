#pragma once

#include <lacuna/pipeline/plan.h>
#include <lacuna/pipeline/restoration.h>

namespace lacuna {

/// Ways to watch, speed up and stop a run. Only a stop changes the result. The observer may change the
/// options between frames, on RunEvent::Kind::Frame.
struct RunOptions {
    /// Where slices are restored one at a time, its iterations are batches of slices.
    RunObserver observer;
    /// Whether to compute each iteration's PSNR, which costs a pass over the image.
    bool scoreIterations = false;
    /// Where in the frame a solver with local spectra takes the one that it reports. The centre if absent.
    std::optional<Voxel> probe;
    /// The fills of earlier runs. It spares the default solver the holes of a picture that have not changed,
    /// and gains the new ones.
    std::shared_ptr<FillCache> fills;
    std::stop_token stop;
    /// Of frames that are restored together, the one whose estimates the observer gets.
    int shownFrame = 0;
};

/// Plans the restoration, runs its parts and merges them. Throws Error as makePlan() does, if memory would
/// run out, or if the solver fails. A cancel is not an error.
RestoredFrames restoreSeries(const Series& series, const Recipe& recipe, const RunOptions& options = {});

/// The same for a series of one frame.
Restoration restoreScene(const Scene& scene, const Recipe& recipe, const RunOptions& options = {});

/// restoreScene(prepare(inputs, recipe), recipe).
Restoration restore(const Inputs& inputs, const Recipe& recipe);

} // namespace lacuna
