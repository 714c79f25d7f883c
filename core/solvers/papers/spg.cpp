#include <lacuna/solvers/papers/spg.h>

#include <lacuna/solvers/matrix/bounds.h>
#include <lacuna/support/text.h>

#include <fmt/format.h>

#include <cmath>

namespace lacuna {
namespace spg {
namespace {

using linalg::Vector;

/// mu_0 over the mu from which the run may stop.
constexpr double smoothingRange = 50;
/// gamma. The smoothed loss has the curvature 1 / mu, so any gamma above 1 descends.
constexpr double inverseStep = 1.08;
/// How many of the authors' steps, which have gamma = 2.7, one step stands for.
constexpr double pace = 2.7 / inverseStep;

struct Model {
    Penalty penalty;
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
    return {{run, run.chosen("lambda", slope * cap), cap},
            firstSmoothing,
            std::min(lastSmoothing, firstSmoothing / smoothingRange)};
}

/// A step moves an entry by less than mu, so zero may be too far off. Under Assumption 2 no step lets in a
/// new value, so the start must have them all: it is the known entries, with their mean between them.
Iterate firstPoint(MatrixRun& run, const Penalty& penalty) {
    const bool automatic = !run.parameters().is("start", "mean") && !run.parameters().is("start", "data");
    const bool fromData = automatic ? penalty.meetsAssumption() : run.parameters().is("start", "data");
    if (automatic)
        run.summary().derived["start"] = fromData ? "data" : "mean";
    if (automatic && fromData)
        run.summary().notes.emplace_back(
            "SPG starts from the data's singular values, as no new one can enter while nu < lambda / "
            "sqrt(known pixels); start=mean starts from a flat image");
    Iterate flat = run.flat();
    if (!fromData)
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

/// Lemma 2.4.
LowerBound lowerBound(const Penalty& penalty) {
    if (penalty.meetsAssumption())
        return {"nu", penalty.cap, LowerBound::Kind::Guaranteed,
                "Every nonzero singular value of a stationary point is at least nu, as nu < lambda / "
                "sqrt(known pixels)."};
    return {"nu", penalty.cap, LowerBound::Kind::NotGuaranteed,
            "The proof needs nu < lambda / sqrt(known pixels), which these settings break."};
}

/// The share of the loss's largest gradient that counts as stationary, over the tolerance.
constexpr int toleranceFactor = 50;

StopCriterion descend(MatrixRun& run, const Model& model) {
    constexpr double decay = 0.8; // sigma
    // alpha mu_0 for each known entry and authors' step. A fixed alpha holds mu longer as the image grows.
    constexpr double decreasePerEntry = 0.02;
    const Penalty& penalty = model.penalty;
    const double tolerance = run.parameters().real("tolerance");
    const double enoughDecrease =
        pace * decreasePerEntry * run.data().count() / model.firstSmoothing; // alpha

    double smoothing = model.firstSmoothing;
    const auto objectiveOf = [&](const Iterate& x) {
        return smoothedLoss(x.residual, smoothing) + penalty(x.matrix);
    };
    double energy = objectiveOf(run.current()) + smoothing / 2;

    while (run.hasIterationsLeft()) {
        const double change =
            run.advance(proximalStep(run, penalty, 1 / inverseStep, clip(run.current().residual, smoothing),
                                     penalty.lambda * smoothing / (inverseStep * penalty.cap)));
        const double gradient = inverseStep * change / smoothing;
        const bool settled =
            smoothing <= model.lastSmoothing &&
            change <= pace * tolerance * run.current().matrix.values.norm() &&
            (!penalty.meetsAssumption() || isStationary(run, penalty, gradient, toleranceFactor * tolerance));
        const double objective = objectiveOf(run.current());
        report(run, penalty, objective, gradient, settled);
        if (settled)
            return StopCriterion::Tolerance;

        const double decrease = energy - (objective + smoothing / 2);
        energy -= decrease;
        if (decrease < enoughDecrease * smoothing * smoothing)
            smoothing = model.firstSmoothing / std::pow(pace * run.iteration() + 1, decay);
    }
    return StopCriterion::IterationLimit;
}

StopCriterion minimise(MatrixRun& run) {
    const Model model = chooseModel(run);
    run.moveTo(firstPoint(run, model.penalty));
    const StopCriterion criterion = descend(run, model);
    if (run.current().matrix.rank() <= 1 && run.parameters().isSet("lambda") &&
        run.summary().derived.contains("start") && !model.penalty.meetsAssumption())
        run.summary().notes.emplace_back("this lambda / nu lets no singular value in beside the mean that "
                                         "SPG starts from (start=data starts from all of the data's)");
    return criterion;
}

/// Holds lambda and nu, and the mu that the run has come down to, until the gradient is small.
StopCriterion toLimit(LowRankRun& run) {
    constexpr double stationaryShare = 0.005;
    const Loss loss = run.lossOr(absoluteLoss());
    const Penalty penalty(run, run.chosen("lambda"), run.chosen("nu"));
    const double smoothing = run.chosen("mu") / smoothingRange;
    const double step = smoothing / (inverseStep * std::pow(run.measurements().norm(), 2));
    LossAt at(loss, run.current().residual, smoothing);
    while (run.hasIterationsLeft()) {
        const double gradient =
            run.advance(proximalStep(run, penalty, step, at.descent, step * penalty.lambda / penalty.cap)) /
            step;
        at = LossAt(loss, run.current().residual, smoothing);
        const bool done = isStationary(run, penalty, gradient, stationaryShare);
        report(run, penalty, at.value + penalty(run.current().matrix), gradient, done);
        if (done)
            return StopCriterion::Tolerance;
    }
    return StopCriterion::IterationLimit;
}

} // namespace

Penalty::Penalty(const LowRankRun& run, double lambda, double cap)
    : lambda(lambda), cap(cap), lipschitz(run.lossOr(absoluteLoss()).steepness *
                                          std::sqrt(run.measurements().count()) * run.measurements().norm()) {
}

Iterate proximalStep(LowRankRun& run, const Penalty& penalty, double step, const Vector& direction,
                     double threshold) {
    const linalg::LowRank& x = run.current().matrix;
    const int kept = linalg::Wanted{.above = std::nextafter(penalty.cap, 0.0)}.among(x.values);
    return run.evaluate(
        linalg::shrink(run.decompose({{&x}}, step, direction, {.above = threshold, .least = kept}),
                       [&](int index, double value) { return index < kept ? value : value - threshold; }));
}

// Under Assumption 2 a value below the cap is still falling, however slowly.
bool isStationary(const LowRankRun& run, const Penalty& penalty, double gradient, double share) {
    const linalg::LowRank& x = run.current().matrix;
    return gradient <= share * penalty.lipschitz &&
           (!penalty.meetsAssumption() || x.rank() == 0 || x.smallest() >= penalty.cap);
}

void report(LowRankRun& run, const Penalty& penalty, double objective, double gradient, bool atLimitPoint) {
    constexpr double margin = 1.02;
    const auto tidy = [](double value) { return parseNumber(fmt::format("{:.3g}", value)).value_or(value); };
    if (const double cap = tidy(penalty.cap); !penalty.meetsAssumption())
        run.summary().parametersForBound = {{"nu", cap}, {"lambda", tidy(margin * cap * penalty.lipschitz)}};
    const double loss = LossAt(run.lossOr(absoluteLoss()), run.current().residual).value;
    run.report({.objective = objective,
                .bounds = provenAtLimit({lowerBound(penalty)}, atLimitPoint),
                .stationarity = gradient / penalty.lipschitz,
                .unsmoothedObjective = loss + penalty(run.current().matrix)});
}

} // namespace spg

SolverSpec spgSolver() {
    return paperSolver(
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
                  100),
              {.name = "start",
               .label = "Start",
               .help = "mean starts from a flat image, and values must enter. data starts from all the "
                       "values of the known entries, and they must leave. auto takes data where the bound's "
                       "condition holds.",
               .kind = ParameterSpec::Kind::Choice,
               .defaultValue = "auto",
               .choices = {"auto", "mean", "data"},
               .variant = "tuned"}}},
        {.tolerance = 1e-3, .iterations = 500, .overfits = false}, spg::minimise, spg::asPublished(),
        spg::toLimit);
}

} // namespace lacuna
