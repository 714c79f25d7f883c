#pragma once

// Lu, Zhang and Wu, "A smoothing majorization method for l2-lp matrix minimization" (2015):
// minimise ||b - A(X)||^2 / 2 + (tau / p) sum sigma_i^p. What both variants share.

#include <lacuna/solvers/matrix/paper_solver.h>
#include <lacuna/solvers/matrix/thresholds.h>

#include <cmath>

namespace lacuna::smajor {

/// The smoothed penalty of (17), over `size` singular values.
struct Smoothed {
    double tau;
    double epsilon;
    double p;
    int size;

    /// eta of (28).
    double weight(double value) const { return std::pow(value * value + epsilon * epsilon, p / 2 - 1); }

    double cost(double value) const { return tau / p * std::pow(value * value + epsilon * epsilon, p / 2); }
    double objective(const Iterate& x) const {
        return x.residual.squaredNorm() / 2 + (size - x.matrix.rank()) * cost(0) +
               linalg::sumOver(x.matrix, [this](double value) { return cost(value); });
    }
    LpPenalty unsmoothed() const { return {tau / p, p}; }
    /// The slopes of the unsmoothed penalty.
    linalg::Vector slopes(const linalg::LowRank& x) const { return tau * x.values.array().pow(p - 1); }

    /// Theorem 2.7, where `gain` is mu_A.
    double secondOrderBound(double gain) const { return LpPenalty{tau / (p * gain * gain), p}.inflection(); }
};

/// The upper end of (40), for this rank and these ||b|| and mu_A^2.
double firstTau(int rank, double p, double dataNorm, double squaredGain);

/// nu_rho, which sets how fast epsilon falls.
double proximalFactor(int size, double p);

/// The objectives and the bounds at the current iterate.
IterationRecord recordOf(const LowRankRun& run, const Smoothed& model, double gradient, bool atLimitPoint);

PublishedVariant asPublished();

} // namespace lacuna::smajor
