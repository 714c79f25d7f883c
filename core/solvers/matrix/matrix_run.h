#pragma once

#include <lacuna/linalg/partial_svd.h>
#include <lacuna/solvers/matrix/observations.h>
#include <lacuna/solvers/solver.h>

namespace lacuna {

/// A matrix X, and b - X on the known entries.
struct Iterate {
    linalg::LowRank matrix;
    linalg::Vector residual;
};

/// What the whole-matrix solvers share: the data, the SVD, the current iterate, which starts at zero, and
/// the reporting. decompose() and accept() throw linalg::Interrupted after a cancel.
class MatrixRun {
public:
    /// Refers to its arguments, which must outlive it.
    MatrixRun(const Problem& problem, const Parameters& parameters, const Observer& observer,
              const std::stop_token& stop);

    const Observations& data() const { return data_; }
    const Parameters& parameters() const { return parameters_; }
    /// The parameter's value or, if it is on automatic, `derived`, which then goes into the summary.
    double chosen(const std::string& name, double derived);

    /// The noise on the 0-1 scale; zero for exact data. If it is an estimate, it falls whenever an iterate
    /// fits the data better than such noise would allow.
    const NoiseLevel& noise() const { return noise_; }
    bool noiseIsEstimate() const { return problem_.noiseIsEstimate; }
    /// The deviation of all of that noise, outliers included.
    double noiseDeviation() const;

    const Iterate& current() const { return current_; }
    /// The number of iterates accepted.
    int iteration() const { return summary_.last.iteration; }
    bool hasIterationsLeft() const;
    /// The Frobenius norm of the current residual.
    double misfit() const { return misfit_; }
    /// The largest singular value that the current residual would have if it were pure noise.
    double residualEdge() const;

    /// The wanted part of the SVD of the terms plus `step` times `direction` on the known entries.
    linalg::LowRank decompose(const std::vector<linalg::Term>& terms, double step,
                              std::span<const double> direction, const linalg::Wanted& wanted);
    Iterate evaluate(linalg::LowRank matrix) const;
    /// Makes this the current iterate, and reports it.
    void accept(Iterate next, double objective, std::vector<LowerBound> bounds);

    /// Whether a step of this Frobenius norm is within the tolerance against the size of the data, or has
    /// stalled.
    bool hasSettled(double change) const;
    /// Whether such a step is small against the misfit that remains. On data that no iterate fits exactly,
    /// further steps would buy a slightly better fit with large changes to the missing entries.
    bool hasStalled(double change) const;

    Solution finish(StopReason reason);

private:
    void reviseNoise();

    const Problem& problem_;
    const Parameters& parameters_;
    const Observer& observer_;
    std::stop_token stop_;
    Observations data_;
    double dataNorm_;
    double misfit_;
    NoiseLevel noise_;
    linalg::PartialSvd partialSvd_;
    Iterate current_;
    Summary summary_;
};

/// An algorithm: it accepts iterates until it converges or has no iterations left.
using MatrixMethod = std::function<StopReason(MatrixRun&)>;

struct StoppingDefaults {
    double tolerance;
    int iterations;
    /// What the tolerance applies to, if that is not MatrixRun::hasSettled().
    std::string toleranceHelp = "Stop once a step changes the matrix by less than this share.";
};

/// Completes a registry entry with the method and the parameters `tolerance`, `max-iterations` and `svd`.
Solver wholeMatrixSolver(Solver solver, const StoppingDefaults& defaults, MatrixMethod method);

/// A positive number on a log scale, which the solver derives from the data unless it is set.
ParameterSpec automaticParameter(std::string name, std::string label, std::string help, double minimum,
                                 double maximum);
/// The same for a rank.
ParameterSpec rankParameter(std::string name, std::string label, std::string help);
/// `p`, the exponent of the Schatten quasi-norm.
ParameterSpec exponentParameter();

} // namespace lacuna
