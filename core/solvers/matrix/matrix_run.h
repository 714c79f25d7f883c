#pragma once

#include <lacuna/linalg/blas.h>
#include <lacuna/linalg/partial_svd.h>
#include <lacuna/solvers/matrix/hold_out.h>
#include <lacuna/solvers/matrix/observations.h>
#include <lacuna/solvers/solver_spec.h>

namespace lacuna {

/// A matrix X, and b - X on the known entries.
struct Iterate {
    linalg::LowRank matrix;
    linalg::Vector residual;
};

/// What the whole-matrix solvers share: the data, the SVD, the current iterate, which starts at zero, and
/// the reporting. decompose() and report() throw linalg::Interrupted after a cancel.
class MatrixRun {
public:
    /// Refers to its arguments, which must outlive it, but for `heldOut`.
    MatrixRun(const InverseProblem& problem, const Parameters& parameters, const RunObserver& observer,
              const std::stop_token& stop, const Mask& heldOut);

    const Observations& data() const { return data_; }
    const Parameters& parameters() const { return parameters_; }
    const std::stop_token& stop() const { return stop_; }
    /// The parameter's value or, if it is on automatic, `derived`, which then goes into the summary.
    double chosen(const std::string& name, double derived);

    /// The noise on the 0-1 scale; zero for exact data. If it is an estimate, it falls whenever an iterate
    /// fits the data better than such noise would allow.
    const NoiseLevel& noise() const { return noise_; }
    bool noiseIsEstimate() const { return problem_.noiseIsEstimate; }
    /// The deviation of all of that noise, outliers included.
    double noiseDeviation() const;

    const Iterate& current() const { return current_; }
    /// The number of iterates reported.
    int iteration() const { return summary_.last.iteration; }
    /// Not once the limit is reached, or the held-out pixels have long been predicted no better.
    bool hasIterationsLeft() const;
    /// The Frobenius norm of the current residual.
    double misfit() const { return misfit_; }
    /// The largest singular value that the current residual would have if it were pure noise.
    double residualEdge() const;
    /// The size of singular value that the residual could make by chance: `margin` times its edge.
    double chanceLevel(double margin) const;

    /// The wanted part of the SVD of the terms plus `step` times `direction` on the known entries. The first
    /// term is the iterate that the step starts from.
    linalg::LowRank decompose(const std::vector<linalg::Term>& terms, double step,
                              const linalg::Vector& direction, const linalg::Wanted& wanted);
    Iterate evaluate(linalg::LowRank matrix) const;
    /// The constant matrix at the mean of the known entries.
    Iterate flat() const;
    /// Makes this the current iterate, and returns how far it lies from the last.
    double advance(Iterate next);
    /// The same without the distance, which costs about as much as evaluate().
    void moveTo(Iterate next);
    /// Reports the current iterate as the next iteration.
    void report(double objective, std::vector<LowerBound> bounds = {});

    /// Whether a step of this Frobenius norm is within the tolerance against the size of the data, or has
    /// stalled.
    bool hasSettled(double change) const;
    /// The same, leaving out the stall.
    bool isWithinTolerance(double change) const;
    /// Whether such a step is small against the misfit that remains. On data that no iterate fits exactly,
    /// further steps would buy a slightly better fit with large changes to the missing entries.
    bool hasStalled(double change) const;
    /// Which of the two a step that has settled meets.
    StopCriterion criterionMet(double change) const;

    /// Once the method has ended, goes back to the iterate that predicted the held-out pixels best, if that
    /// is not the last.
    StopCriterion returnToBest(StopCriterion criterion);
    Solution finish(StopCriterion criterion);

private:
    void reviseNoise();

    linalg::SerialBlas serial_;
    const InverseProblem& problem_;
    const Parameters& parameters_;
    const RunObserver& observer_;
    std::stop_token stop_;
    Observations data_;
    double dataNorm_;
    double misfit_;
    NoiseLevel noise_;
    linalg::PartialSvd partialSvd_;
    Iterate current_;
    Validation validation_;
    Summary summary_;
};

/// An algorithm: it reports iterates until it converges or has no iterations left.
using MatrixMethod = std::function<StopCriterion(MatrixRun&)>;

struct StoppingDefaults {
    double tolerance;
    int iterations;
    /// Whether the method overfits pictures. If so, and none of `lambda`, `rank` and `max-rank` is set, it is
    /// stopped by held-out pixels.
    bool overfits = true;
    /// What the tolerance applies to, if that is not MatrixRun::hasSettled().
    std::string toleranceHelp = "Stop once a step changes the matrix by less than this share.";
};

/// Completes a registry entry with the method and the parameters `tolerance`, `max-iterations` and `svd`.
SolverSpec wholeMatrixSolver(SolverSpec solver, const StoppingDefaults& defaults, MatrixMethod method);

/// A positive number on a log scale, which the solver derives from the data unless it is set.
ParameterSpec automaticParameter(std::string name, std::string label, std::string help, double minimum,
                                 double maximum);
/// The same for a rank.
ParameterSpec rankParameter(std::string name, std::string label, std::string help);
/// `lambda`, for a method that lowers its penalty in stages.
ParameterSpec lastPenaltyParameter(std::string label, double minimum);
/// `p`, the exponent of the Schatten quasi-norm.
ParameterSpec exponentParameter();

} // namespace lacuna
