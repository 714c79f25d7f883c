// Algorithms 1, 2 and 3 of Lu and Zhang, with the start, the continuation and the constants of the paper's
// Section 5. They differ only in their SchattenScheme.

#include <lacuna/solvers/papers/schatten.h>

#include <lacuna/support/error.h>

#include <cmath>
#include <deque>

namespace lacuna {
namespace {

struct Step {
    Iterate next;
    LossAt loss;
    double objective;
    double change;
    double curvature; ///< L_k
};

/// Steps 1a to 1c: raises L_k until the objective is enough below `reference`.
Step searchLine(LowRankRun& run, const Loss& loss, const LossAt& at, const SchattenStage& stage,
                const SchattenScheme& scheme, int k, double curvature, double reference) {
    const double decrease = run.parameters().real("decrease");
    const linalg::LowRank& x = run.current().matrix;
    for (;; curvature *= run.parameters().real("growth")) {
        const Shrinkage shrinkage = scheme.subproblem(x, curvature, k);
        Iterate next =
            run.evaluate(linalg::shrink(run.decompose({{&x}}, 1 / curvature, at.descent,
                                                      {.above = shrinkage.threshold, .least = x.rank()}),
                                        shrinkage.rule));
        LossAt reached(loss, next.residual);
        const double objective = reached.value + penaltyOf(next.matrix, stage, scheme, k + 1);
        const double change = linalg::distance(next.matrix, x);
        // Past L_f + c only rounding can fail the test (Theorem 3.3).
        if (objective <= reference - decrease / 2 * change * change ||
            curvature > 2 * (stage.lipschitz + decrease))
            return {std::move(next), std::move(reached), objective, change, curvature};
    }
}

/// One run of the algorithm, at one lambda. Returns whether test (44) was met.
bool solveStage(LowRankRun& run, const Loss& loss, const MakeScheme& makeScheme, double lambda, bool last) {
    const Parameters& given = run.parameters();
    // The paper's curvatures are for its own loss on sampled entries.
    const double lipschitz = loss.smoothness * std::pow(run.measurements().norm(), 2);
    const double unit = lipschitz / lossLipschitz;
    LossAt at(loss, run.current().residual);
    SchattenStage stage{lambda, given.real("p"), run.measurements().shorterSide(), 0, lipschitz};
    stage.startObjective = at.value + penaltyOf(run.current().matrix, stage);
    const SchattenScheme scheme = makeScheme(stage, given);
    std::deque<double> recent{at.value + penaltyOf(run.current().matrix, stage, scheme, 0)};
    const double ceiling = recent.front();

    double curvature = unit * given.real("first-curvature");
    for (int k = 0; run.hasIterationsLeft(); ++k) {
        Step step = searchLine(run, loss, at, stage, scheme, k, curvature, std::ranges::max(recent));
        // Barzilai and Borwein's estimate, within L_min and L_max.
        const double secant =
            (step.loss.descent - at.descent).dot(step.next.residual - run.current().residual);
        if (step.change > 0)
            curvature =
                std::max(unit * given.real("least-curvature"),
                         std::min(unit * given.real("most-curvature"), secant / (step.change * step.change)));
        recent.push_back(step.objective);
        if (std::ssize(recent) > given.integer("memory") + 1)
            recent.pop_front();
        run.moveTo(std::move(step.next));
        at = std::move(step.loss);

        const bool done = optimality(run, stage, at.descent) <= given.real("tolerance");
        const double gradient = run.relativeGradient(step.change * step.curvature / loss.smoothness);
        // Test (44) weighs by the singular values, so it misses a small one that is still falling.
        const bool stationary = done && last && curvesUpwards(run.current().matrix, stage);
        run.report(
            {.objective = step.objective,
             .bounds = provenAtLimit(lowerBounds(stage, ceiling), stationary),
             .stationarity = gradient,
             .unsmoothedObjective = unsmoothedObjective(run.current().matrix, at.value, stage, scheme)});
        if (done)
            return true;
    }
    return false;
}

StopCriterion minimise(LowRankRun& run, const MakeScheme& makeScheme) {
    constexpr double publishedLastLambda = 1e-6;
    const Measurements& data = run.measurements();
    const Loss loss = run.lossOr(squaredLoss());
    const double target = run.chosen("lambda", publishedLastLambda);
    // X0 is A*(b) / ||A||^2: the known entries, with zeros between them.
    run.moveTo(run.evaluate(linalg::withoutRounding(
        linalg::denseSvd(data.adjoint(data.values(), std::pow(data.norm(), -2)).toDense()))));

    for (double lambda = run.parameters().real("first-lambda");;
         lambda *= run.parameters().real("lambda-decay")) {
        const bool last = lambda <= target * (1 + 1e-9);
        if (!solveStage(run, loss, makeScheme, last ? target : lambda, last))
            return StopCriterion::IterationLimit;
        if (last)
            return stoppedByPapersTest(run, !run.summary().last.bounds.front().stoppedShort);
    }
}

void checkLoss(const Loss& loss) {
    if (!(loss.smoothness > 0))
        throw UsageError("IRSVM and NPG need a smooth loss: give the Lipschitz constant of its gradient");
}

} // namespace

PublishedVariant schattenAsPublished(MakeScheme makeScheme) {
    return {
        [makeScheme = std::move(makeScheme)](LowRankRun& run) { return minimise(run, makeScheme); },
        {paperConstant("first-lambda", "First penalty λ₀", "The continuation starts here.", 10, {1e-9, 1e9}),
         paperConstant("lambda-decay", "Fall of λ", "The factor from one stage to the next.", 0.1,
                       {0.01, 0.99}),
         paperConstant("first-curvature", "First curvature L₀", "A stage's first step is 1 over this.", 1,
                       {1e-3, 100}),
         paperConstant("least-curvature", "Least curvature", "L_min: no line search starts from less.", 1e-2,
                       {1e-4, 10}),
         paperConstant("most-curvature", "Most curvature", "L_max: no line search starts from more.", 1,
                       {1e-2, 100}),
         paperConstant("growth", "Growth τ", "The factor on the curvature after a step that is turned down.",
                       2, {1.1, 10}),
         paperConstant("decrease", "Decrease c", "A step must gain c/2 times its squared size.", 1e-4,
                       {1e-8, 1}),
         paperConstant("memory", "Memory N", "That gain is over the worst of this many earlier iterates.", 10,
                       {0, 50}, ParameterSpec::Kind::Integer)},
        1e-3,
        20000,
        checkLoss};
}

} // namespace lacuna
