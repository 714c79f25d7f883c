#pragma once

// Yu and Zhang, "A smoothing proximal gradient algorithm for matrix rank minimization problem" (2022):
// minimise ||b - A(X)||_1 + lambda sum min(1, sigma_i / nu). What both variants share.

#include <lacuna/solvers/matrix/paper_solver.h>

namespace lacuna::spg {

/// The capped l1 penalty, with the loss that it is set against.
struct Penalty {
    double lambda;
    double cap;       ///< nu of (1.4)
    double lipschitz; ///< L_f

    Penalty(const LowRankRun& run, double lambda, double cap);

    double operator()(const linalg::LowRank& x) const {
        return lambda * (x.values / cap).cwiseMin(1.0).sum();
    }
    /// Assumption 2.
    bool meetsAssumption() const { return cap < lambda / lipschitz; }
};

/// Theorem 3.3, for the point X + step A*(direction) and tau / nu = `threshold`: values that have reached the
/// cap are kept, and the rest are lowered.
Iterate proximalStep(LowRankRun& run, const Penalty& penalty, double step, const linalg::Vector& direction,
                     double threshold);

/// Whether a small step is small because the point is stationary, and not because mu is. `gradient` is the
/// one that the step stands for, and `share` the part of the loss's largest that passes.
bool isStationary(const LowRankRun& run, const Penalty& penalty, double gradient, double share);

/// Reports the current iterate, whose smoothed objective is given.
void report(LowRankRun& run, const Penalty& penalty, double objective, double gradient, bool atLimitPoint);

PublishedVariant asPublished();

} // namespace lacuna::spg
