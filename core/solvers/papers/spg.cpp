// Yu and Zhang, "A smoothing proximal gradient algorithm for matrix rank minimization problem" (2022):
// minimise ||b - X||_1 on the known entries + lambda sum min(1, sigma_i / nu).

#include <lacuna/solvers/matrix/bounds.h>
#include <lacuna/solvers/matrix/matrix_run.h>

#include <cmath>

namespace lacuna {
namespace {

using linalg::Vector;

/// mu_0 over the mu from which the run may stop.
constexpr double smoothingRange = 50;
/// gamma. The smoothed loss has the curvature 1 / mu, so any gamma above 1 descends.
constexpr double inverseStep = 1.08;
/// How many of the authors' steps, which have gamma = 2.7, one step stands for.
constexpr double pace = 2.7 / inverseStep;

struct Model {
    double lambda;
    double cap;            ///< nu of (1.4)
    double firstSmoothing; ///< mu_0
    /// Steps pause between changes of rank, so a small one means nothing until mu has fallen to this.
    double lastSmoothing;
};

Model chooseModel(MatrixRun& run) {
    // The noise that sets the cap, over the data's deviation: with denoising off, and at least.
    constexpr double assumedNoiseShare = 0.7;
    constexpr double leastNoiseShare = 0.4;
    // lambda / nu, in edges of unit noise: its least value, its rise with the noise up to a limit, and its
    // rise as the share of known entries falls under sparseRatio.
    constexpr double baseSlope = 0.27;
    constexpr double slopePerNoise = 0.6;
    constexpr double mostNoiseShare = 0.25;
    constexpr double slopePerSparsity = 0.5;
    constexpr double sparseRatio = 0.5;
    // The range of the last mu, over the data's deviation.
    constexpr double leastSmoothingShare = 0.04;
    constexpr double mostSmoothingShare = 0.2;

    const Observations& data = run.data();
    // A value that reaches the cap is never shrunk again, so the cap lies above those of the noise.
    const double noise =
        run.noiseDeviation() > 0 ? run.noiseDeviation() : assumedNoiseShare * data.deviation();
    const double cap = run.chosen("nu", data.noiseEdge(std::max(noise, leastNoiseShare * data.deviation())));
    // The loss's gradient is a matrix of signs, so lambda / nu is set against the spectrum of such a matrix.
    // More noise, or fewer known entries, call for a lower rank.
    const double noiseShare = run.noise().sigma / data.deviation();
    const double slope = (baseSlope + slopePerNoise * std::min(noiseShare, mostNoiseShare) +
                          slopePerSparsity * std::max(sparseRatio - data.ratio(), 0.0)) *
                         data.noiseEdge(1);
    // By the end mu has fallen to the deviation of the inliers.
    const double lastSmoothing =
        std::clamp(noiseShare, leastSmoothingShare, mostSmoothingShare) * data.deviation();
    const double firstSmoothing = run.chosen("mu", smoothingRange * lastSmoothing);
    return {run.chosen("lambda", slope * cap), cap, firstSmoothing,
            std::min(lastSmoothing, firstSmoothing / smoothingRange)};
}

/// Assumption 2, with the Lipschitz constant sqrt(q).
bool meetsAssumption(const Model& model, const Observations& data) {
    return model.cap < model.lambda / std::sqrt(data.count());
}

/// A step moves an entry by less than mu, so zero may be too far off. Under Assumption 2 no step lets in a
/// new value, so the start has them all: it is the known entries, with their mean between them.
Iterate firstPoint(MatrixRun& run, const Model& model) {
    Iterate flat = run.flat();
    if (!meetsAssumption(model, run.data()))
        return flat;
    return run.evaluate(linalg::withoutRounding(
        run.decompose({{&flat.matrix}}, 1, flat.residual, {.least = run.data().shorterSide()})));
}

/// The l1 norm, rounded off within `smoothing` (mu) of zero.
double smoothedLoss(const Vector& residual, double smoothing) {
    const auto size = residual.array().abs();
    return (size + (smoothing - size).max(0.0).square() * (0.5 / smoothing)).sum();
}

/// -mu times the gradient of smoothedLoss().
Vector clip(const Vector& residual, double smoothing) {
    return residual.cwiseMax(-smoothing).cwiseMin(smoothing);
}

double penalty(const Vector& values, const Model& model) {
    return model.lambda * (values / model.cap).cwiseMin(1.0).sum();
}

/// Lemma 2.4.
LowerBound lowerBound(const Model& model, const Observations& data) {
    if (meetsAssumption(model, data))
        return {"nu", model.cap, LowerBound::Kind::Guaranteed,
                "Every nonzero singular value of a stationary point is at least nu, as nu < lambda / "
                "sqrt(known pixels)."};
    return {"nu", model.cap, LowerBound::Kind::NotGuaranteed,
            "The proof needs nu < lambda / sqrt(known pixels), which these settings break."};
}

/// Theorem 3.3: values that have reached the cap are kept, and the rest are lowered.
Iterate proximalStep(MatrixRun& run, const Iterate& x, const Model& model, double smoothing) {
    const int kept = linalg::Wanted{.above = std::nextafter(model.cap, 0.0)}.among(x.matrix.values);
    const double threshold = model.lambda * smoothing / (inverseStep * model.cap);
    linalg::LowRank svd = run.decompose({{&x.matrix}}, 1 / inverseStep, clip(x.residual, smoothing),
                                        {.above = threshold, .least = kept});
    return run.evaluate(linalg::shrink(
        std::move(svd), [&](int index, double value) { return index < kept ? value : value - threshold; }));
}

/// Whether a small step is small because the point is stationary, and not because mu is: the gradient that it
/// stands for is weighed against the largest that the loss can have. Under Assumption 2 a value below the cap
/// is still falling, however slowly.
bool isStationary(const MatrixRun& run, const Model& model, double change, double smoothing) {
    // The share of that largest gradient which passes, over the tolerance.
    constexpr int toleranceFactor = 50;
    const linalg::LowRank& x = run.current().matrix;
    const double gradient = inverseStep * change / smoothing;
    return gradient <= toleranceFactor * run.parameters().real("tolerance") * std::sqrt(run.data().count()) &&
           (x.rank() == 0 || x.smallest() >= model.cap);
}

StopCriterion minimise(MatrixRun& run) {
    constexpr double decay = 0.8; // sigma
    // alpha mu_0 for each known entry and authors' step. A fixed alpha holds mu longer as the image grows.
    constexpr double decreasePerEntry = 0.02;
    const Model model = chooseModel(run);
    const bool proven = meetsAssumption(model, run.data());
    const double enoughDecrease =
        pace * decreasePerEntry * run.data().count() / model.firstSmoothing; // alpha

    double smoothing = model.firstSmoothing;
    const auto objectiveOf = [&](const Iterate& x) {
        return smoothedLoss(x.residual, smoothing) + penalty(x.matrix.values, model);
    };
    run.moveTo(firstPoint(run, model));
    double energy = objectiveOf(run.current()) + smoothing / 2;

    while (run.hasIterationsLeft()) {
        Iterate next = proximalStep(run, run.current(), model, smoothing);
        const double change =
            smoothing <= model.lastSmoothing ? linalg::distance(next.matrix, run.current().matrix) : INFINITY;
        run.moveTo(std::move(next));
        const bool settled =
            change <= pace * run.parameters().real("tolerance") * run.current().matrix.values.norm() &&
            (!proven || isStationary(run, model, change, smoothing));
        const double objective = objectiveOf(run.current());
        run.report(objective, provenAtLimit({lowerBound(model, run.data())}, settled));
        if (settled)
            return StopCriterion::Tolerance;

        const double decrease = energy - (objective + smoothing / 2);
        energy -= decrease;
        if (decrease < enoughDecrease * smoothing * smoothing)
            smoothing = model.firstSmoothing / std::pow(pace * run.iteration() + 1, decay);
    }
    return StopCriterion::IterationLimit;
}

} // namespace

SolverSpec spgSolver() {
    return wholeMatrixSolver(
        {.id = "spg",
         .label = "SPG",
         .help = "Smoothing proximal gradient: an l1 loss with a capped-l1 penalty on the singular values. "
                 "The whole-matrix solver to pick when there are outliers.",
         .parameters =
             {automaticParameter(
                  "lambda", "Penalty λ",
                  "The price of one unit of rank. A larger λ/ν removes more noise and more detail.", 1e-3,
                  1e6),
              automaticParameter("nu", "Cap ν",
                                 "Singular values above it are not shrunk. It is also the lower bound.", 1e-3,
                                 1e3),
              automaticParameter(
                  "mu", "First smoothing μ₀",
                  "Residuals below μ count as squares. It falls from this value as the run goes on.", 1e-3,
                  100)}},
        {.tolerance = 1e-3, .iterations = 500, .overfits = false}, minimise);
}

} // namespace lacuna
