#include <lacuna/solvers/papers/schatten.h>

#include <lacuna/solvers/matrix/bounds.h>
#include <lacuna/solvers/matrix/thresholds.h>

#include <cmath>
#include <deque>

namespace lacuna {
namespace {

using linalg::LowRank;

double objectiveOf(const Iterate& x, double lambda, int size, const std::function<double(double)>& penalty) {
    return x.residual.squaredNorm() +
           lambda * ((size - x.matrix.rank()) * penalty(0) + linalg::sumOver(x.matrix, penalty));
}

double objectiveOf(const Iterate& x, const SchattenStage& stage, const SchattenScheme& scheme, int k) {
    return objectiveOf(x, stage.lambda, stage.size, [&](double value) { return scheme.penalty(value, k); });
}

/// `ceiling` is F(X0) + epsilon.
std::vector<LowerBound> lowerBounds(const SchattenStage& stage, double ceiling) {
    const double bound =
        std::pow(stage.lambda * stage.p / std::sqrt(2 * lossLipschitz * ceiling), 1 / (1 - stage.p));
    return {{"first order", ceiling > 0 ? bound : 0, LowerBound::Kind::Guaranteed,
             "Bound (25): at a stationary point no worse than the start, the loss cannot balance the "
             "penalty's slope at a smaller value."},
            {"second order", LpPenalty{stage.lambda / lossLipschitz, stage.p}.inflection(),
             LowerBound::Kind::Guaranteed,
             "Theorem 2.7 of Lu, Zhang and Wu: under it the objective curves downwards, so no local "
             "minimiser has a value there."}};
}

/// The left side of test (44).
double stationarity(const MatrixRun& run, const SchattenStage& stage) {
    const LowRank& x = run.current().matrix;
    const linalg::Matrix projected =
        linalg::innerProducts(x.u, run.data().known().multiply(run.current().residual, x.v));
    double largest = 0;
    for (int j = 0; j < x.rank(); ++j) {
        for (int i = 0; i < x.rank(); ++i) {
            const double loss = -2 * projected(i, j) * std::sqrt(x.values[i] * x.values[j]);
            const double penalty = i == j ? stage.lambda * stage.p * std::pow(x.values[i], stage.p) : 0;
            largest = std::max(largest, std::abs(loss + penalty));
        }
    }
    return largest;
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
    return x.smallest() > 10 * level;
}

/// The values that a step of this length may keep. A long one would let in what the residual makes by chance,
/// and a small lambda never removes that again. The old rank is always allowed, so the step still descends.
linalg::Wanted admissible(const MatrixRun& run, const LowRank& x, const SchattenStage& stage, double length,
                          double threshold) {
    constexpr int mostGrowth = 5;
    return {.above = std::max(threshold, 1.15 * length * run.residualEdge()),
            .least = x.rank(),
            .most = x.rank() + (endsAtGap(x, levelOf(stage.lambda, stage.p)) ? 0 : mostGrowth)};
}

/// Steps 1a to 1c: doubles the curvature until the objective is enough below `reference`.
Step searchLine(MatrixRun& run, const Iterate& x, const SchattenStage& stage, const SchattenScheme& scheme,
                double curvature, double reference) {
    constexpr double enoughDecrease = 1e-4; // c
    for (;; curvature *= 2) {
        const Shrinkage shrinkage = scheme.subproblem(x.matrix, curvature, run.iteration());
        const double length = 2 / curvature;
        LowRank svd = run.decompose({{&x.matrix}}, length, x.residual,
                                    admissible(run, x.matrix, stage, length, shrinkage.threshold));
        Iterate next = run.evaluate(linalg::shrink(std::move(svd), shrinkage.rule));
        const double objective = objectiveOf(next, stage, scheme, run.iteration() + 1);
        const double change = linalg::distance(next.matrix, x.matrix);
        // Past L_f + c only rounding can fail the test (Theorem 3.3).
        if (objective <= reference - enoughDecrease / 2 * change * change || curvature > 4 * lossLipschitz)
            return {std::move(next), objective, change, curvature};
    }
}

/// Barzilai and Borwein's estimate of the curvature along the last step, within L_min and L_max.
double estimateCurvature(const Iterate& x, const Step& step) {
    const double moved = (x.residual - step.next.residual).squaredNorm();
    return step.change > 0 ? std::clamp(2 * moved / (step.change * step.change), 1e-2, lossLipschitz) : 1;
}

/// Whether a step ends a stage that only leads to the next. `gradient` is L_k ||X+ - X|| / 2, and `quiet`
/// counts the steps since the rank fell to a new low.
bool isCloseEnough(const MatrixRun& run, double level, double gradient, int quiet) {
    // The nearer the unknowns come to the known entries in number, the more error hides behind a small step.
    const double care = std::clamp(2.5 * (1 - run.data().freedom(run.current().matrix.rank())), 0.2, 1.0);
    // The next stage would take the error that remains for further rank.
    if (endsAtGap(run.current().matrix, level))
        return gradient <= 0.02 * care * run.misfit();
    return gradient <= 0.1 * care * level || care * quiet >= 50;
}

/// Test (44), on the data's scale. It weighs by the singular values, so it misses a small one that moves,
/// as does any that lies where the objective curves downwards.
bool isStationary(const MatrixRun& run, const SchattenStage& stage, double gradient) {
    const Observations& data = run.data();
    const double scale =
        data.deviation() * data.deviation() * data.shorterSide() + run.misfit() * run.misfit();
    const LowRank& x = run.current().matrix;
    return run.hasSettled(gradient) &&
           (x.rank() == 0 || x.smallest() >= LpPenalty{stage.lambda / lossLipschitz, stage.p}.inflection()) &&
           stationarity(run, stage) <= 100 * run.parameters().real("tolerance") * scale;
}

/// Runs Algorithm 1, 2 or 3 at one lambda. Returns false if the iterations run out first.
bool solveStage(MatrixRun& run, const MakeScheme& makeScheme, double lambda, bool last) {
    constexpr std::size_t memory = 10; // N

    const Observations& data = run.data();
    const double p = run.parameters().real("p");
    const double level = levelOf(lambda, p);
    // IRSVM never revives a zero value, so every stage starts as the paper's first does, from the known
    // entries put in place. Values too small to survive are left out, unless the user's lambda is to judge
    // them.
    const bool asked = last && run.parameters().real("lambda") > 0;
    const Iterate start =
        run.evaluate(run.decompose({{&run.current().matrix}}, 1, run.current().residual,
                                   {.above = asked ? level / 2 : level, .most = data.rankAtFreedom(1.2)}));
    const SchattenStage stage{
        lambda, p, data.shorterSide(),
        objectiveOf(start, lambda, data.shorterSide(), [p](double value) { return std::pow(value, p); })};
    const SchattenScheme scheme = makeScheme(stage, data);
    std::deque<double> recent{objectiveOf(start, stage, scheme, run.iteration())};
    const std::vector<LowerBound> bounds = lowerBounds(stage, recent.front());

    double curvature = 1;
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
        run.report(step.objective, provenAtLimit(bounds, done && exact));
        if (done)
            return true;
    }
    return false;
}

/// The lambda at which the continuation ends. It falls with the estimate of the noise.
double targetLambda(const MatrixRun& run) {
    if (run.parameters().real("lambda") > 0)
        return run.parameters().real("lambda");
    const Observations& data = run.data();
    double sigma = std::max(1.1 * run.noiseDeviation(), 2e-4 * data.deviation());
    // An estimate that takes most of the data for noise has met a matrix that is no picture.
    if (run.noiseIsEstimate())
        sigma = std::min(sigma, 0.4 * data.deviation());
    return lambdaOf(data.noiseEdge(sigma), run.parameters().real("p"));
}

StopReason minimise(MatrixRun& run, const MakeScheme& makeScheme) {
    const Observations& data = run.data();
    const double p = run.parameters().real("p");
    const bool automatic = run.parameters().real("lambda") == 0;
    double lambda = lambdaOf(std::max(run.residualEdge(), data.noiseEdge(data.deviation())), p);
    for (;;) {
        const bool last = lambda <= targetLambda(run);
        lambda = std::max(lambda, targetLambda(run));
        run.chosen("lambda", lambda);
        if (!solveStage(run, makeScheme, lambda, last))
            return StopReason::IterationLimit;
        const LowRank& x = run.current().matrix;
        // With about as many unknowns as known entries, a smaller lambda can tell no more.
        const bool saturated = automatic && data.ratio() < 1 && data.freedom(x.rank()) > 0.95;
        if (saturated || (last && lambda <= 1.1 * targetLambda(run)))
            return StopReason::Converged;
        lambda *= endsAtGap(x, levelOf(lambda, p)) ? 0.1 : 0.3;
    }
}

} // namespace

Shrinkage reweighted(const SchattenStage& stage, const LowRank& x, double curvature,
                     const std::function<double(double)>& weight) {
    const double factor = stage.lambda * stage.p / curvature;
    return {factor * weight(0), [&x, factor, weight](int index, double value) {
                return value - factor * weight(x.value(index));
            }};
}

Solver schattenSolver(Solver solver, MakeScheme makeScheme) {
    solver.parameters = {exponentParameter(), lastPenaltyParameter("Penalty λ", 1e-9)};
    return wholeMatrixSolver(
        std::move(solver),
        {.tolerance = 2e-7,
         .iterations = 5000,
         .toleranceHelp = "Stop once the optimality condition holds to within this share."},
        [makeScheme = std::move(makeScheme)](MatrixRun& run) { return minimise(run, makeScheme); });
}

} // namespace lacuna
