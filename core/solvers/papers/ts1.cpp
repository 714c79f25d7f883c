#include <lacuna/solvers/papers/ts1.h>

#include <lacuna/solvers/matrix/rank_search.h>

#include <cmath>

namespace lacuna {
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

double objective(const Iterate& x, const Tl1Penalty& penalty) {
    return x.residual.squaredNorm() / 2 + penalty.weight / stepSize * linalg::sumOver(x.matrix, penalty);
}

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

StopCriterion iterateTs1(MatrixRun& run, const Ts1Scheme& scheme, double edgeMargin) {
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
        run.report(objective(run.current(), penalty), lowerBounds(penalty));
        if (run.hasSettled(change) && !choice.undoWrongCut(run, change, firstLeftOut))
            return run.criterionMet(change);
    }
    return StopCriterion::IterationLimit;
}

SolverSpec ts1Solver(SolverSpec solver, MatrixMethod method) {
    solver = withRankRange(
        std::move(solver),
        "The rank of the result, unless some of its values are lost in the noise. On automatic it is "
        "estimated.",
        "Where the estimate of the rank starts. It stays there unless the spectrum shows a gap.");
    return wholeMatrixSolver(std::move(solver), {.tolerance = 3e-7, .iterations = 5000}, std::move(method));
}

} // namespace lacuna
