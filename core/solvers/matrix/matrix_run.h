#pragma once

#include <lacuna/solvers/matrix/hold_out.h>
#include <lacuna/solvers/matrix/low_rank_run.h>
#include <lacuna/solvers/matrix/observations.h>
#include <lacuna/solvers/solver_spec.h>

namespace lacuna {

/// The run of a whole-matrix solver on an image. It knows the noise, and may hold pixels out.
class MatrixRun : public LowRankRun {
public:
    /// Refers to its arguments, which must outlive it, but for `heldOut`.
    MatrixRun(const InverseProblem& problem, const Parameters& parameters, const RunObserver& observer,
              const std::stop_token& stop, const Mask& heldOut);

    const Observations& data() const { return static_cast<const Observations&>(measurements()); }

    /// The noise on the 0-1 scale; zero for exact data. If it is an estimate, it falls whenever an iterate
    /// fits the data better than such noise would allow.
    const NoiseLevel& noise() const { return noise_; }
    bool noiseIsEstimate() const { return problem_.noiseIsEstimate; }
    /// The deviation of all of that noise, outliers included.
    double noiseDeviation() const;

    /// Not once the limit is reached, or the held-out pixels have long been predicted no better.
    bool hasIterationsLeft() const override;
    /// The largest singular value that the current residual would have if it were pure noise.
    double residualEdge() const;
    /// The size of singular value that the residual could make by chance: `margin` times its edge.
    double chanceLevel(double margin) const;

    /// The constant matrix at the mean of the known entries.
    Iterate flat() const;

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
    /// From now on the held-out pixels are data like the rest.
    void takeInHeldOut();
    Solution solution(StopCriterion criterion);

private:
    MatrixRun(const InverseProblem& problem, const Parameters& parameters, const RunObserver& observer,
              const std::stop_token& stop, const Mask& heldOut, double span);

    void reported() override;
    void reviseNoise();

    const InverseProblem& problem_;
    const RunObserver& observer_;
    NoiseLevel noise_;
    Validation validation_;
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
