// Algorithms 1 and 2 of Zhang, Yin and Xin and the basic scheme (3.33), with the start, the stopping test and
// the rank estimate of the paper's Section 4.1.

#include <lacuna/solvers/papers/ts1.h>

#include <lacuna/solvers/matrix/rank_search.h>

#include <cmath>

namespace lacuna::ts1 {
namespace {

using linalg::LowRank;

/// r_m, the highest rank that the measurements can determine.
int highestRank(const Measurements& data) {
    const double sides = data.rows() + data.columns();
    return std::max(
        static_cast<int>((sides - std::sqrt(std::max(sides * sides - 4 * data.count(), 0.0))) / 2), 1);
}

/// The y for which A*(y) is B_mu(X0). X0 is A*(b) / ||A||^2: the known entries, with zeros between them.
linalg::Vector firstStep(const Measurements& data, double mu) {
    const linalg::Vector start = data.values() / std::pow(data.norm(), 2);
    return start + mu * (data.values() - data.gram(start));
}

StopCriterion minimise(LowRankRun& run, const Scheme& scheme) {
    // A singular value under this share of the largest is rounding.
    constexpr double roundingShare = 1e-15;
    const Parameters& given = run.parameters();
    const Measurements& data = run.measurements();
    const double mu = given.real("step") / std::pow(data.norm(), 2);
    const bool fixed = given.isSet("lambda");
    bool estimatesRank = !fixed && !given.isSet("rank");
    const int overestimate =
        static_cast<int>(run.chosen("max-rank", estimatesRank ? highestRank(data) : given.integer("rank")));
    int rank = std::min(estimatesRank ? overestimate : given.integer("rank"), data.shorterSide());

    while (run.hasIterationsLeft()) {
        const Iterate& x = run.current();
        const bool first = run.iteration() == 0;
        Tl1Penalty penalty = fixed ? Tl1Penalty{given.real("lambda") * mu, run.chosen("a")} : Tl1Penalty();
        const linalg::Wanted wanted =
            fixed ? linalg::Wanted{.above = penalty.threshold()} : linalg::Wanted{.least = rank + 1};
        LowRank svd = first ? run.decompose({}, 1, firstStep(data, mu), wanted)
                            : run.decompose({{&x.matrix}}, mu, x.residual, wanted); // Step 1
        if (!fixed) {
            const double floor = std::max(roundingShare * svd.value(0), 1e-100);
            if (const auto cut = estimatesRank ? rankAtGap(svd, given.integer("least-rank"), rank, floor,
                                                           given.real("gap"))
                                               : std::nullopt) {
                rank = *cut;
                estimatesRank = false;
            }
            penalty =
                scheme({std::max(svd.value(rank - 1), floor), std::max(svd.value(rank), floor)}); // Step 2
            svd = linalg::truncate(std::move(svd), rank);
        }
        const double size = std::max(x.matrix.values.norm(), 1.0);
        const double change = run.advance(run.evaluate(linalg::shrink(
            std::move(svd), [&](int, double value) { return penalty.minimiser(value); }))); // Step 3
        requireNoDivergence(run, 0);

        const bool done = !first && change <= given.real("tolerance") * size;
        report(run, penalty, mu, change, done);
        if (done)
            return StopCriterion::Tolerance;
    }
    return StopCriterion::IterationLimit;
}

} // namespace

PublishedVariant asPublished(std::function<Scheme(LowRankRun&)> schemeFor) {
    return {[schemeFor = std::move(schemeFor)](LowRankRun& run) { return minimise(run, schemeFor(run)); },
            {paperConstant("step", "Step μ", "In units of 1/‖A‖². The paper's theory needs it under 1.", 0.99,
                           {0.1, 4}),
             paperConstant("least-rank", "Least rank",
                           "The estimate of the rank looks for no gap before this one.", 1, {1, 8192},
                           ParameterSpec::Kind::Integer),
             paperConstant("gap", "Gap indicator",
                           "The rank is cut, once, at a gap that stands out this much.", 10, {1, 1000})},
            1e-6,
            1000};
}

} // namespace lacuna::ts1
