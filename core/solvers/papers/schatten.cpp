#include <lacuna/solvers/papers/schatten.h>

#include <lacuna/solvers/matrix/limit.h>
#include <lacuna/solvers/matrix/thresholds.h>

#include <cmath>
#include <deque>

namespace lacuna {
namespace {

using linalg::LowRank;

/// L_k at a stage's first step (the paper's L_0^0), and after a step that went nowhere.
constexpr int firstCurvature = 1;
/// A stage's start has at most the rank with this many unknowns for each known entry.
constexpr double startFreedom = 1.2;

double objectiveOf(const Iterate& x, const SchattenStage& stage, const SchattenScheme& scheme, int k) {
    return x.residual.squaredNorm() + penaltyOf(x.matrix, stage, scheme, k);
}

struct Step {
    Iterate next;
    double objective;
    double change;
    double curvature; ///< L_k
};

/// The singular value that is just worth its penalty when every entry is known, and the reverse.
double levelOf(double lambda, double p) {
    return LpPenalty{lambda / lossLipschitz, p}.threshold();
}

double lambdaOf(double level, double p) {
    return lossLipschitz * LpPenalty::withThreshold(level, p).weight;
}

/// Whether the spectrum ends well above the level, so that the rank seems to have been found.
bool endsAtGap(const LowRank& x, double level) {
    constexpr int gapRatio = 10;
    return x.smallest() > gapRatio * level;
}

/// The values that a step of this length may keep. A long one would let in what the residual makes by chance,
/// and a small lambda never removes that again. The old rank is always allowed, so the step still descends.
linalg::Wanted admissible(const MatrixRun& run, const LowRank& x, const SchattenStage& stage, double length,
                          double threshold) {
    constexpr int mostGrowth = 5;
    // A new value must be above this many times the residual's edge, scaled by the step's length.
    constexpr double edgeMargin = 1.15;
    return {.above = std::max(threshold, edgeMargin * length * run.residualEdge()),
            .least = x.rank(),
            .most = x.rank() + (endsAtGap(x, levelOf(stage.lambda, stage.p)) ? 0 : mostGrowth)};
}

/// Steps 1a to 1c: doubles the curvature until the objective is enough below `reference`.
Step searchLine(MatrixRun& run, const Iterate& x, const SchattenStage& stage, const SchattenScheme& scheme,
                double curvature, double reference) {
    constexpr double enoughDecrease = 1e-4; // c
    constexpr int curvatureGrowth = 2;      // tau
    // Past L_f + c only rounding can fail the test (Theorem 3.3).
    constexpr double mostCurvature = 4 * lossLipschitz;
    for (;; curvature *= curvatureGrowth) {
        const Shrinkage shrinkage = scheme.subproblem(x.matrix, curvature, run.iteration());
        const double length = 2 / curvature;
        LowRank svd = run.decompose({{&x.matrix}}, length, x.residual,
                                    admissible(run, x.matrix, stage, length, shrinkage.threshold));
        Iterate next = run.evaluate(linalg::shrink(std::move(svd), shrinkage.rule));
        const double objective = objectiveOf(next, stage, scheme, run.iteration() + 1);
        const double change = linalg::distance(next.matrix, x.matrix);
        if (objective <= reference - enoughDecrease / 2 * change * change || curvature > mostCurvature)
            return {std::move(next), objective, change, curvature};
    }
}

/// Barzilai and Borwein's estimate of the curvature along the last step, within L_min and L_max.
double estimateCurvature(const Iterate& x, const Step& step) {
    constexpr double leastCurvature = 1e-2; // L_min
    const double moved = (x.residual - step.next.residual).squaredNorm();
    return step.change > 0
               ? std::clamp(2 * moved / (step.change * step.change), leastCurvature, lossLipschitz)
               : firstCurvature;
}

/// Whether a step ends a stage that only leads to the next. `gradient` is L_k ||X+ - X|| / 2, and `quiet`
/// counts the steps since the rank fell to a new low.
bool isCloseEnough(const MatrixRun& run, double level, double gradient, int quiet) {
    // The gradient that is small enough: a share of the misfit if there is a gap, and otherwise of the level.
    constexpr double misfitShare = 0.02;
    constexpr double levelShare = 0.1;
    // Without a gap, this many quiet steps end the stage too.
    constexpr int mostQuietSteps = 50;
    // These tighten the tests from 0.6 unknowns for each known entry on, up to five times.
    constexpr double careSlope = 2.5;
    constexpr double strictestCare = 0.2;

    // The nearer the unknowns come to the known entries in number, the more error hides behind a small step.
    const double care =
        std::clamp(careSlope * (1 - run.data().freedom(run.current().matrix.rank())), strictestCare, 1.0);
    // The next stage would take the error that remains for further rank.
    if (endsAtGap(run.current().matrix, level))
        return gradient <= misfitShare * care * run.misfit();
    return gradient <= levelShare * care * level || care * quiet >= mostQuietSteps;
}

/// Test (44), on the data's scale. It weighs by the singular values, so it misses a small one that moves,
/// as does any that lies where the objective curves downwards.
bool isStationary(const MatrixRun& run, const SchattenStage& stage, double gradient) {
    // The test's right side, in units of the tolerance times the scale.
    constexpr int toleranceFactor = 100;
    const Observations& data = run.data();
    const double scale =
        data.deviation() * data.deviation() * data.shorterSide() + run.misfit() * run.misfit();
    return run.hasSettled(gradient) && curvesUpwards(run.current().matrix, stage) &&
           optimality(run, stage, 2 * run.current().residual) <=
               toleranceFactor * run.parameters().real("tolerance") * scale;
}

/// Runs Algorithm 1, 2 or 3 at one lambda. Returns the test that ended it.
StopCriterion solveStage(MatrixRun& run, const MakeScheme& makeScheme, double lambda, bool last) {
    constexpr std::size_t memory = 10; // N
    // At the user's lambda, the start keeps values down to the level over this.
    constexpr int askedLevelDivisor = 2;

    const Observations& data = run.data();
    const double p = run.parameters().real("p");
    const double level = levelOf(lambda, p);
    // IRSVM never revives a zero value, so every stage starts as the paper's first does, from the known
    // entries put in place. Values too small to survive are left out, unless the user's lambda
    // is to judge them.
    const bool asked = last && run.parameters().real("lambda") > 0;
    const Iterate start = run.evaluate(run.decompose(
        {{&run.current().matrix}}, 1, run.current().residual,
        {.above = asked ? level / askedLevelDivisor : level, .most = data.rankAtFreedom(startFreedom)}));
    SchattenStage stage{.lambda = lambda, .p = p, .size = data.shorterSide(), .deviation = data.deviation()};
    stage.startObjective = start.residual.squaredNorm() + penaltyOf(start.matrix, stage);
    const SchattenScheme scheme = makeScheme(stage, run.parameters());
    std::deque<double> recent{objectiveOf(start, stage, scheme, run.iteration())};
    const std::vector<LowerBound> bounds = lowerBounds(stage, recent.front());

    double curvature = firstCurvature;
    int lowestRank = start.matrix.rank();
    int quiet = 0;
    for (const Iterate* x = &start; run.hasIterationsLeft(); x = &run.current()) {
        Step step = searchLine(run, *x, stage, scheme, curvature, std::ranges::max(recent));
        curvature = estimateCurvature(*x, step);
        quiet = step.next.matrix.rank() < lowestRank ? 0 : quiet + 1;
        lowestRank = std::min(lowestRank, step.next.matrix.rank());
        recent.push_back(step.objective);
        if (recent.size() > memory + 1)
            recent.pop_front();
        run.moveTo(std::move(step.next));

        // With no gap and no lambda from the user, an exact solution would only fit the known entries harder.
        const bool exact = asked || (last && endsAtGap(run.current().matrix, level));
        const double gradient = step.change * step.curvature / 2;
        const bool done =
            exact ? isStationary(run, stage, gradient) : isCloseEnough(run, level, gradient, quiet);
        run.report({.objective = step.objective,
                    .bounds = provenAtLimit(bounds, done && exact),
                    .stationarity = run.relativeGradient(gradient),
                    .unsmoothedObjective = unsmoothedObjective(run.current().matrix,
                                                               run.misfit() * run.misfit(), stage, scheme)});
        if (done)
            return exact ? StopCriterion::Tolerance : StopCriterion::Stall;
    }
    return StopCriterion::IterationLimit;
}

/// The lambda at which the continuation ends. It falls with the estimate of the noise.
double targetLambda(const MatrixRun& run) {
    // The end lies this far above the noise, as a smaller lambda adds hundreds of small values.
    constexpr double noiseMargin = 1.1;
    // The least noise that is assumed and the most that an estimate may give, over the data's deviation.
    constexpr double leastNoiseShare = 2e-4;
    constexpr double mostNoiseShare = 0.4;
    if (run.parameters().real("lambda") > 0)
        return run.parameters().real("lambda");
    const Observations& data = run.data();
    double sigma = std::max(noiseMargin * run.noiseDeviation(), leastNoiseShare * data.deviation());
    // An estimate that takes most of the data for noise has met a matrix that is no picture.
    if (run.noiseIsEstimate())
        sigma = std::min(sigma, mostNoiseShare * data.deviation());
    return lambdaOf(data.noiseEdge(sigma), run.parameters().real("p"));
}

StopCriterion minimise(MatrixRun& run, const MakeScheme& makeScheme) {
    // lambda's factor from stage to stage. Until there is a gap, larger falls let in false values.
    constexpr double decayAtGap = 0.1;
    constexpr double decayWithoutGap = 0.3;
    // With about as many unknowns as known entries, a smaller lambda can tell no more.
    constexpr double saturatedFreedom = 0.95;
    // The target may fall during the last stage. A lambda within this factor of it still ends the run.
    constexpr double targetSlack = 1.1;
    const Observations& data = run.data();
    const double p = run.parameters().real("p");
    const bool automatic = run.parameters().real("lambda") == 0;
    double lambda = lambdaOf(std::max(run.residualEdge(), data.noiseEdge(data.deviation())), p);
    for (;;) {
        const bool last = lambda <= targetLambda(run);
        lambda = std::max(lambda, targetLambda(run));
        run.chosen("lambda", lambda);
        const StopCriterion criterion = solveStage(run, makeScheme, lambda, last);
        if (criterion == StopCriterion::IterationLimit)
            return criterion;
        const LowRank& x = run.current().matrix;
        if (last && lambda <= targetSlack * targetLambda(run))
            return criterion;
        if (automatic && data.ratio() < 1 && data.freedom(x.rank()) > saturatedFreedom)
            return StopCriterion::Saturation;
        lambda *= endsAtGap(x, levelOf(lambda, p)) ? decayAtGap : decayWithoutGap;
    }
}

StopCriterion toLimit(LowRankRun& run) {
    const Loss loss = run.lossOr(squaredLoss());
    const SchattenStage stage{run.chosen("lambda"), run.parameters().real("p"),
                              run.measurements().shorterSide(), 0,
                              loss.smoothness * std::pow(run.measurements().norm(), 2)};
    return descendToLimit(run, {.loss = loss,
                                .cost = [=](double value) { return stage.lambda * std::pow(value, stage.p); },
                                .proximal =
                                    [=](double value, double step) {
                                        return LpPenalty{step * stage.lambda, stage.p}.minimiser(value);
                                    },
                                .bounds = [=](double first, double) { return lowerBounds(stage, first); }});
}

} // namespace

SolverSpec schattenSolver(SolverSpec solver, const MakeScheme& makeScheme,
                          const std::vector<ParameterSpec>& constants) {
    PublishedVariant published = schattenAsPublished(makeScheme);
    published.parameters.insert(published.parameters.end(), constants.begin(), constants.end());
    solver.parameters = {exponentParameter(), lastPenaltyParameter("Penalty λ", 1e-9)};
    return paperSolver(
        std::move(solver),
        {.tolerance = 2e-7,
         .iterations = 5000,
         .toleranceHelp = "Stop once the optimality condition holds to within this share."},
        [makeScheme](MatrixRun& run) { return minimise(run, makeScheme); }, std::move(published), toLimit);
}

} // namespace lacuna
