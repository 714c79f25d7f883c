#pragma once

// Zhang, Yin and Xin, "Transformed Schatten-1 iterative thresholding algorithms for matrix rank minimization
// and applications": minimise ||b - X||^2 / 2 on the known entries + lambda sum (a + 1) sigma_i / (a +
// sigma_i).

#include <lacuna/solvers/matrix/matrix_run.h>
#include <lacuna/solvers/matrix/thresholds.h>

namespace lacuna {

/// The singular values of B_mu(X) between which the threshold must lie.
struct Bracket {
    double kept;    ///< sigma_r
    double dropped; ///< sigma_(r+1), which is positive
};

/// Step 2 of Algorithms 1 and 2, which is all that they differ in.
using Ts1Scheme = std::function<Tl1Penalty(const Bracket&)>;

/// The threshold stays above `edgeMargin` times MatrixRun::residualEdge().
StopCriterion iterateTs1(MatrixRun& run, const Ts1Scheme& scheme, double edgeMargin);

/// Completes a registry entry with the parameters of both schemes.
SolverSpec ts1Solver(SolverSpec solver, MatrixMethod method);

} // namespace lacuna
