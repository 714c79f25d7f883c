#pragma once

// Lu and Zhang, "Iterative reweighted singular value minimization methods for lp regularized unconstrained
// matrix minimization" (2014): minimise ||b - A(X)||^2 + lambda sum sigma_i^p.
// Its three algorithms share the line search, the stopping test and the continuation declared here.

#include <lacuna/solvers/matrix/bounds.h>
#include <lacuna/solvers/matrix/paper_solver.h>

namespace lacuna {

/// L_f on sampled entries. The loss has no factor of one half.
constexpr double lossLipschitz = 2;

/// The problem at one lambda of the continuation.
struct SchattenStage {
    double lambda;
    double p;
    /// l, the number of singular values.
    int size;
    /// F(X0) at the stage's first point.
    double startObjective;
    double lipschitz = lossLipschitz;
    /// The deviation of the data, for the tuned variant. It is 0 for the published one.
    double deviation = 0;
};

/// Solves a subproblem, given the SVD of the gradient step.
struct Shrinkage {
    /// What a value beyond the rank of X^k must exceed to be kept.
    double threshold;
    std::function<double(int index, double value)> rule;
};

/// What one algorithm does within a stage. k counts its iterations.
struct SchattenScheme {
    /// What the line search takes a singular value to cost, before lambda: sigma^p or a smooth cover of it.
    std::function<double(double value, int k)> penalty;
    /// The subproblem at X^k with curvature L_k. The result may refer to X^k.
    std::function<Shrinkage(const linalg::LowRank& x, double curvature, int k)> subproblem;
    bool isSmoothed = true;
};

/// The subproblem of Corollary 3.2, where `weight` gives s_i from sigma_i(X^k) and does not rise with it.
Shrinkage reweighted(const SchattenStage& stage, const linalg::LowRank& x, double curvature,
                     const std::function<double(double)>& weight);

/// lambda sum sigma_i^p, and the scheme's cover of that at step k.
double penaltyOf(const linalg::LowRank& x, const SchattenStage& stage);
double penaltyOf(const linalg::LowRank& x, const SchattenStage& stage, const SchattenScheme& scheme, int k);
/// F, if the scheme minimises a cover of it.
std::optional<double> unsmoothedObjective(const linalg::LowRank& x, double loss, const SchattenStage& stage,
                                          const SchattenScheme& scheme);

/// `ceiling` is F(X0) + epsilon.
std::vector<LowerBound> lowerBounds(const SchattenStage& stage, double ceiling);
/// The left side of test (44), where the loss falls along A*(descent).
double optimality(const LowRankRun& run, const SchattenStage& stage, const linalg::Vector& descent);
/// Whether no singular value lies where the objective curves downwards.
bool curvesUpwards(const linalg::LowRank& x, const SchattenStage& stage);

using MakeScheme = std::function<SchattenScheme(const SchattenStage&, const Parameters&)>;

PublishedVariant schattenAsPublished(MakeScheme makeScheme);

/// Completes a registry entry with both variants, and the parameters of all three algorithms. `constants` are
/// the published variant's further ones.
SolverSpec schattenSolver(SolverSpec solver, const MakeScheme& makeScheme,
                          const std::vector<ParameterSpec>& constants = {});

} // namespace lacuna
