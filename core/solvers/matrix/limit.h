#pragma once

#include <lacuna/solvers/matrix/low_rank_run.h>

namespace lacuna {

/// A smooth loss, and a penalty on each singular value that no longer changes.
struct HeldObjective {
    Loss loss;
    std::function<double(double value)> cost;
    /// The x that minimises (x - value)^2 / 2 + step cost(x).
    std::function<double(double value, double step)> proximal;
    /// The value from which that is not zero. It is null for a penalty that is infinitely steep at zero, as
    /// no stationary point then needs a higher rank.
    std::function<double(double step)> threshold;
    /// The bounds at an iterate, from the objective at the first one and at this one.
    std::function<std::vector<LowerBound>(double first, double now)> bounds;
    /// The step, as a share of the longest that always descends.
    double stepShare = 1;
};

/// Goes on from the current iterate to a stationary point, by proximal gradient steps with momentum. The
/// momentum is dropped whenever a step would go uphill.
StopCriterion descendToLimit(LowRankRun& run, const HeldObjective& held);

} // namespace lacuna
