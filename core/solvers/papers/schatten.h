#pragma once

// Lu and Zhang, "Iterative reweighted singular value minimization methods for lp regularized unconstrained
// matrix minimization" (2014): minimise ||b - X||^2 on the known entries + lambda sum sigma_i^p.
// Its three algorithms share the line search, the stopping test and the continuation declared here.

#include <lacuna/solvers/matrix/matrix_run.h>

namespace lacuna {

/// L_f. The loss has no factor of one half.
constexpr double lossLipschitz = 2;

/// The problem at one lambda of the continuation.
struct SchattenStage {
    double lambda;
    double p;
    /// l, the number of singular values.
    int size;
    /// F(X0) at the stage's first point.
    double startObjective;
};

/// Solves a subproblem, given the SVD of the gradient step.
struct Shrinkage {
    /// What a value beyond the rank of X^k must exceed to be kept.
    double threshold;
    std::function<double(int index, double value)> rule;
};

/// What one algorithm does within a stage. k counts iterations across all stages.
struct SchattenScheme {
    /// What the line search takes a singular value to cost, before lambda: sigma^p or a smooth cover of it.
    std::function<double(double value, int k)> penalty;
    /// The subproblem at X^k with curvature L_k. The result may refer to X^k.
    std::function<Shrinkage(const linalg::LowRank& x, double curvature, int k)> subproblem;
};

/// The subproblem of Corollary 3.2, where `weight` gives s_i from sigma_i(X^k) and does not rise with it.
Shrinkage reweighted(const SchattenStage& stage, const linalg::LowRank& x, double curvature,
                     const std::function<double(double)>& weight);

using MakeScheme = std::function<SchattenScheme(const SchattenStage&, const Observations&)>;

/// Completes a registry entry with the method and the parameters of all three algorithms.
SolverSpec schattenSolver(SolverSpec solver, MakeScheme makeScheme);

} // namespace lacuna
