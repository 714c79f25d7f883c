#pragma once

#include <lacuna/studies/sweep.h>

namespace lacuna {

using SweepMeasure = std::optional<double> SweepMeasures::*;

/// A point over those of its seeds that have given a result.
struct PointSummary {
    SweepPoint point;
    /// The point's runs are this one and the next, one for each seed.
    std::size_t firstRun = 0;
    SweepMeasures mean;
    SweepMeasures lowest;
    SweepMeasures highest;
    /// Whether every seed has given a result.
    bool complete = true;
    /// The sample standard deviation. It needs two seeds.
    SweepMeasures deviation;
};

/// Every point of the plan, in its order.
std::vector<PointSummary> summarise(const SweepPlan& plan, const SweepOutcomes& outcomes);

/// The index of the complete point with the highest mean PSNR; the first of equals.
std::optional<std::size_t> bestPoint(const std::vector<PointSummary>& points);

/// The same by any measure: the lowest mean of an error, and the highest of a PSNR, an SSIM or a success
/// rate.
std::optional<std::size_t> bestPoint(const std::vector<PointSummary>& points, SweepMeasure measure);

/// A row for each run that has ended. `heldOut` is what holdsOut() gives.
std::string sweepCsv(const SweepPlan& plan, const SweepOutcomes& outcomes, bool heldOut);

} // namespace lacuna
