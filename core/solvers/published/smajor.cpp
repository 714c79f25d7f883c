// Algorithm Smajor, with the choices of the paper's Section 5 and the rank estimate of its Section 5.2.1.

#include <lacuna/solvers/papers/smajor.h>

namespace lacuna::smajor {
namespace {

using linalg::LowRank;

/// L_1 of Corollary 2.6, at the tau that (40) gives for this rank.
double rankLevel(const LowRankRun& run, int rank, double p, double gain) {
    return std::pow(firstTau(rank, p, run.dataNorm(), gain * gain) / (gain * run.dataNorm()), 1 / (1 - p));
}

/// Update (30), which for sampled entries is (39), as a truncated SVD.
LowRank update(LowRankRun& run, const Smoothed& model, double rho, int rank) {
    const Iterate shrunk = run.evaluate(linalg::shrink(
        run.current().matrix, [&](int, double value) { return value * (1 - model.weight(value) / rho); }));
    const linalg::Vector pull = run.measurements().solveGram(shrunk.residual, model.tau * rho);
    return linalg::withoutRounding(run.decompose({{&shrunk.matrix}}, 1, pull, {.least = rank}));
}

/// The left side of test (37).
double testResidual(const LowRankRun& run, const Smoothed& model) {
    const auto& [x, residual] = run.current();
    const double firstOrder =
        -(run.measurements().values() - residual).dot(residual) + model.slopes(x).dot(x.values);
    return std::max(firstOrder, model.epsilon * model.epsilon);
}

/// Test (37) is met once epsilon is small, wherever X is.
bool isStationary(const LowRankRun& run, const Smoothed& model, double gradient) {
    constexpr double slopeShare = 1e-2;
    constexpr double dataShare = 1e-3;
    const LowRank& x = run.current().matrix;
    return (gradient <= slopeShare * model.slopes(x).norm() || run.relativeGradient(gradient) <= dataShare) &&
           (x.rank() == 0 || x.smallest() >= model.secondOrderBound(run.measurements().norm()));
}

StopCriterion minimise(LowRankRun& run) {
    constexpr double publishedLastTau = 1e-6;
    const Parameters& given = run.parameters();
    const int size = run.measurements().shorterSide();
    const double p = given.real("p");
    const double gain = std::sqrt(run.measurements().count()) * run.measurements().norm(); // mu_A
    const double lastTau = run.chosen("lambda", publishedLastTau);
    const double nu = run.chosen("nu-rho", proximalFactor(size, p));
    const bool estimatesRank = !given.isSet("rank");
    int rank = std::clamp(given.integer("rank"), 1, size);

    Smoothed model{
        std::max(run.chosen("first-lambda", firstTau(rank, p, run.dataNorm(), gain * gain)), lastTau),
        given.real("first-epsilon"), p, size};
    const linalg::Operator start = linalg::denseOperator(randomStart(run, &Random::normal));
    run.moveTo(run.evaluate(run.decompose(start, {.least = rank})));
    const double firstMisfit = run.misfit();

    while (run.hasIterationsLeft()) {
        const LowRank& x = run.current().matrix;
        const double trace = (size - x.rank()) * model.weight(0) +
                             linalg::sumOver(x, [&](double value) { return model.weight(value); });
        const double rho = nu * trace;
        LowRank next = update(run, model, rho, estimatesRank ? rank + given.integer("rank-step") : rank);
        if (estimatesRank) // Step 4
            rank = linalg::Wanted{.above = rankLevel(run, rank, p, gain), .least = 1}.among(next.values);
        run.moveTo(run.evaluate(linalg::truncate(std::move(next), rank)));
        requireNoDivergence(run, firstMisfit);
        rank = std::max(rank, 1);
        model.epsilon *= nu / (nu + 1);

        const double gradient =
            run.tangentGradient(run.current().residual, model.slopes(run.current().matrix));
        const bool done = testResidual(run, model) <= given.real("tolerance");
        const bool stationary = done && isStationary(run, model, gradient);
        run.report(recordOf(run, model, gradient, stationary));
        if (done)
            return stoppedByPapersTest(run, stationary);
        // With a small epsilon the steps are as good as zero, and its weight would overflow.
        if (!std::isfinite(model.tau * nu * size * model.weight(0) / model.epsilon))
            return stoppedByPapersTest(run, false);
        model.tau = std::max(given.real("lambda-decay") * model.tau, lastTau); // (41)
    }
    return StopCriterion::IterationLimit;
}

} // namespace

PublishedVariant asPublished() {
    return {minimise,
            {automaticParameter("first-lambda", "First penalty τ⁰",
                                "On automatic it is the upper end of (40).", 1e-12, 1e12),
             paperConstant("lambda-decay", "Fall of τ", "The factor γ_τ of (41), for each step.", 0.1,
                           {0.01, 0.99}),
             paperConstant("first-epsilon", "First smoothing ε⁰",
                           "It falls at every step, and the run ends once it is small.", 10, {1e-3, 1e4}),
             automaticParameter(
                 "nu-rho", "Proximal factor ν_ρ",
                 "ρ is this times the trace of the weights. A larger one makes ε fall more slowly.", 1, 1e3),
             paperConstant("rank-step", "Rank step", "How many values an estimated rank may gain in a step.",
                           3, {1, 20}, ParameterSpec::Kind::Integer),
             seedParameter()},
            1e-4,
            1000};
}

} // namespace lacuna::smajor
