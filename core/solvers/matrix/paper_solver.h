#pragma once

#include <lacuna/solvers/matrix/matrix_run.h>

namespace lacuna {

using PublishedMethod = std::function<StopCriterion(LowRankRun&)>;

/// An algorithm as its paper prints it.
struct PublishedVariant {
    PublishedMethod method;
    /// The paper's constants, besides those that the tuned variant has too.
    std::vector<ParameterSpec> parameters;
    double tolerance = 0;
    int iterations = 0;
    /// Throws UsageError unless the paper allows the loss. It is null for a paper on least squares alone.
    std::function<void(const Loss&)> checkLoss;
};

/// Completes a registry entry with both variants, and with the parameters `variant` and `to-limit`. `toLimit`
/// goes on from where either has ended, at the penalty that it chose.
SolverSpec paperSolver(SolverSpec solver, const StoppingDefaults& defaults, MatrixMethod tuned,
                       PublishedVariant published, PublishedMethod toLimit);

/// A positive constant of a paper, with its published value.
ParameterSpec paperConstant(std::string name, std::string label, std::string help, double value, Range range,
                            ParameterSpec::Kind kind = ParameterSpec::Kind::Real);
/// `seed`, and the matrix that it draws with these entries.
ParameterSpec seedParameter();
linalg::Matrix randomStart(const LowRankRun& run, const std::function<double(Random&)>& entry);

/// Throws Error once the misfit has grown far beyond the data and the start.
void requireNoDivergence(const LowRankRun& run, double firstMisfit);

/// The criterion for an iterate that has met the paper's test. If it is no stationary point, a note says so.
StopCriterion stoppedByPapersTest(LowRankRun& run, bool stationary);

} // namespace lacuna
