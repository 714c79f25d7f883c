#pragma once

// Zhang, Yin and Xin, "Transformed Schatten-1 iterative thresholding algorithms for matrix rank minimization
// and applications": minimise ||b - A(X)||^2 / 2 + lambda sum (a + 1) sigma_i / (a + sigma_i).

#include <lacuna/solvers/matrix/paper_solver.h>
#include <lacuna/solvers/matrix/thresholds.h>

namespace lacuna::ts1 {

/// The singular values of B_mu(X) between which the threshold must lie.
struct Bracket {
    double kept;    ///< sigma_r
    double dropped; ///< sigma_(r+1), which is positive
};

/// Step 2 of Algorithms 1 and 2, which is all that they differ in.
using Scheme = std::function<Tl1Penalty(const Bracket&)>;

/// The tuned variant. Its threshold stays above `edgeMargin` times MatrixRun::residualEdge().
StopCriterion iterate(MatrixRun& run, const Scheme& scheme, double edgeMargin);

/// Goes to a fixed point at the lambda and the a that were given or last chosen.
StopCriterion iterateAtHeldPenalty(LowRankRun& run);

/// Reports the current iterate, which a step of length mu and of this size has led to.
void report(LowRankRun& run, const Tl1Penalty& penalty, double mu, double change, bool atLimitPoint);

/// `schemeFor` may choose parameters.
PublishedVariant asPublished(std::function<Scheme(LowRankRun&)> schemeFor);

/// Completes a registry entry with the parameters of both schemes.
SolverSpec solver(SolverSpec solver, MatrixMethod tuned, PublishedVariant published);

} // namespace lacuna::ts1
