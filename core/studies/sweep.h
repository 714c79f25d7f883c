#pragma once

#include <lacuna/pipeline/restoration.h>
#include <lacuna/studies/sweep_plan.h>

namespace lacuna {

/// What is measured of a run. Those of a point are means over its seeds.
struct SweepMeasures {
    /// Against the reference or, without one, on the held-out pixels.
    std::optional<double> psnr;
    /// Needs a reference.
    std::optional<double> ssim;
    /// Absent for a solver that does not take the image as one matrix.
    std::optional<double> rank;
    std::optional<double> iterations;
    std::optional<double> seconds;
    /// These need a reference. `success` is 1 or 0, so that its mean is a rate; see Sweep::successBelow.
    std::optional<double> relativeError;
    std::optional<double> rmse;
    std::optional<double> success;
    /// The mean absolute error of the entries that the solver did not see, over the range of the values.
    /// Predictions are first clipped to that range. It is for ratings, and needs the axis `split`.
    std::optional<double> nmae;
};

struct SweepOutcome {
    /// If the run failed, `success` is 0 and the others are absent.
    SweepMeasures measures;
    StopReason stopReason = StopReason::Failed;
    /// The cause, if the run failed.
    std::string error;
};

/// An entry for each of a plan's runs, absent until that run has ended.
using SweepOutcomes = std::vector<std::optional<SweepOutcome>>;

/// Called as each run ends, from any thread but one call at a time. The image is null if the run failed.
using SweepObserver = std::function<void(std::size_t run, const SweepOutcome&, const ImagePtr&)>;

/// Whether there is no reference, so that the sweep is scored on held-out pixels.
bool holdsOut(const Inputs& inputs, const SweepPlan& plan);

/// Marks `share` of the known pixels, at least one and never all. Throws Error if fewer than two are known.
Mask chooseHeldOut(const Mask& missing, double share, std::uint64_t seed);

/// Does the plan's runs, in parallel unless they are on a whole volume or a large matrix, and keeps no image.
/// A run that fails does not stop the others, and a cancel leaves the unfinished ones absent. Throws Error if
/// the inputs allow no run at all. With Sweep::matrix the inputs are ignored.
SweepOutcomes sweep(const Inputs& inputs, const SweepPlan& plan, const SweepObserver& observer = {},
                    const std::stop_token& stop = {});

} // namespace lacuna
