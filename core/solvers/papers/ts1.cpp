#include <lacuna/solvers/papers/ts1.h>

#include <lacuna/solvers/matrix/bounds.h>
#include <lacuna/solvers/matrix/limit.h>
#include <lacuna/solvers/matrix/rank_search.h>

#include <cmath>

namespace lacuna::ts1 {
namespace {

using linalg::LowRank;

/// mu, which must be below 1 / ||A||^2 = 1.
constexpr double stepSize = 0.99;
/// The least threshold, as a share of the edge of noise with the data's deviation.
constexpr double floorShare = 1e-9;
/// The automatic `max-rank` has this many unknowns for each known entry.
constexpr double overestimateFreedom = 0.8;
/// With no rank given, the threshold stays above this share of the noise's edge.
constexpr double noiseEdgeShare = 0.7;
/// Neither the noise nor the residual lifts the threshold above this share of the largest value.
constexpr double mostChanceShare = 0.9;

std::vector<LowerBound> lowerBounds(const Tl1Penalty& penalty) {
    return {{"jump", penalty.jump(), LowerBound::Kind::Guaranteed,
             penalty.jump() > 0 ? "Above the critical lambda, thresholding returns no nonzero value under "
                                  "sqrt(2 lambda mu (a + 1)) - a."
                                : "Up to the critical lambda thresholding is continuous, so the only bound "
                                  "is zero. A small a in TS1-s1 gives a jump."},
            {"threshold", penalty.threshold(), LowerBound::Kind::Level,
             "Singular values of the gradient step below it become zero."}};
}

} // namespace

void report(LowRankRun& run, const Tl1Penalty& penalty, double mu, double change, bool atLimitPoint) {
    const Iterate& x = run.current();
    run.chosen("lambda", penalty.weight / mu);
    run.chosen("a", penalty.a);
    run.report(
        {.objective = x.residual.squaredNorm() / 2 + penalty.weight / mu * linalg::sumOver(x.matrix, penalty),
         .bounds = provenAtLimit(lowerBounds(penalty), atLimitPoint),
         .stationarity = run.relativeGradient(change / mu)});
}

StopCriterion iterateAtHeldPenalty(LowRankRun& run) {
    const Tl1Penalty unit{run.chosen("lambda"), run.chosen("a")};
    const auto forStep = [=](double step) { return Tl1Penalty{step * unit.weight, unit.a}; };
    const double step = stepSize * std::pow(run.measurements().norm(), -2);
    return descendToLimit(
        run, {.loss = squaredLoss(0.5),
              .cost = [=](double value) { return unit.weight * unit(value); },
              .proximal = [=](double value, double length) { return forStep(length).minimiser(value); },
              .threshold = [=](double length) { return forStep(length).threshold(); },
              .bounds = [=](double, double) { return lowerBounds(forStep(step)); },
              .stepShare = stepSize});
}

StopCriterion iterate(MatrixRun& run, const Scheme& scheme, double edgeMargin) {
    const Observations& data = run.data();
    const double floor = floorShare * data.noiseEdge(data.deviation());
    RankCut choice(run, data.rankAtFreedom(overestimateFreedom));
    while (run.hasIterationsLeft()) {
        const Iterate& x = run.current();

        LowRank svd = run.decompose({{&x.matrix}}, stepSize, x.residual, {.least = choice.rank() + 1});
        choice.cutAtGap(svd, choice.rank() + 1, floor);
        const double firstLeftOut = svd.value(choice.rank());
        const double noise = choice.isEstimated() ? noiseEdgeShare * data.noiseEdge(run.noiseDeviation()) : 0;
        const double chance =
            std::min(std::max(run.chanceLevel(edgeMargin), noise), mostChanceShare * svd.value(0));
        const double dropped = std::max({firstLeftOut, chance, floor});
        const Tl1Penalty penalty = scheme({std::max(svd.value(choice.rank() - 1), dropped), dropped});
        Iterate next =
            run.evaluate(linalg::shrink(linalg::truncate(std::move(svd), choice.rank()),
                                        [&](int, double value) { return penalty.minimiser(value); }));

        const double change = run.advance(std::move(next));
        // The jump bounds every iterate.
        report(run, penalty, stepSize, change, true);
        if (run.hasSettled(change) && !choice.undoWrongCut(run, change, firstLeftOut))
            return run.criterionMet(change);
    }
    return StopCriterion::IterationLimit;
}

SolverSpec solver(SolverSpec solver, MatrixMethod tuned, PublishedVariant published) {
    solver = withRankRange(
        std::move(solver),
        "The rank of the result, unless some of its values are lost in the noise. On automatic it is "
        "estimated.",
        "Where the estimate of the rank starts. It stays there unless the spectrum shows a gap.");
    return paperSolver(std::move(solver), {.tolerance = 3e-7, .iterations = 5000}, std::move(tuned),
                       std::move(published), iterateAtHeldPenalty);
}

} // namespace lacuna::ts1
