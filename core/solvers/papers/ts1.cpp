#include <lacuna/solvers/papers/ts1.h>

#include <cmath>
#include <numeric>
#include <utility>

namespace lacuna {
namespace {

using linalg::LowRank;

/// mu, which must be below 1 / ||A||^2 = 1.
constexpr double stepSize = 0.99;

/// Section 4.1.1: the rank at the widest gap among the values from `least` to `most`, if it stands out.
std::optional<int> rankAtGap(const LowRank& svd, int least, int most, double floor) {
    linalg::Vector quotients;
    for (int rank = least; rank <= most; ++rank)
        quotients.push_back(
            std::pow(std::max(svd.value(rank - 1), floor) / std::max(svd.value(rank), floor), 2));
    if (quotients.size() < 2)
        return std::nullopt;
    const auto widest = std::ranges::max_element(quotients);
    const double others =
        std::accumulate(quotients.begin(), widest, 0.0) + std::accumulate(widest + 1, quotients.end(), 0.0);
    if (static_cast<double>(quotients.size()) * *widest <= 10 * others)
        return std::nullopt;
    return least + static_cast<int>(widest - quotients.begin());
}

/// The rank r: given, or overestimated and then cut at a gap in the spectrum.
class RankChoice {
public:
    explicit RankChoice(MatrixRun& run) : rank_(run.parameters().integer("rank")), estimated_(rank_ == 0) {
        if (estimated_)
            rank_ = static_cast<int>(run.chosen("max-rank", run.data().rankAtFreedom(0.8)));
        rank_ = most_ = std::min(rank_, run.data().shorterSide());
    }

    int rank() const { return rank_; }
    bool isEstimated() const { return estimated_; }

    void cutAtGap(const LowRank& svd, double floor) {
        if (estimated_ && rank_ == most_)
            rank_ = rankAtGap(svd, least_, most_, floor).value_or(most_);
    }

    /// Goes back on a cut, and looks only for later gaps. Returns whether there was one.
    bool undoCut() {
        least_ = rank_ + 1;
        return std::exchange(rank_, most_) != most_;
    }

private:
    int rank_;
    bool estimated_;
    int least_ = 1;
    int most_ = 1;
};

/// The size of singular value that the residual, or the noise, could make by chance.
double chanceLevel(const MatrixRun& run, double edgeMargin, bool rankIsEstimated) {
    // In a matrix of very few rows the edge is as large as the whole residual, which would then never fall.
    const double residual = std::min(edgeMargin * run.residualEdge(), run.misfit() / 2);
    return std::max(residual, rankIsEstimated ? 0.7 * run.data().noiseEdge(run.noiseDeviation()) : 0);
}

double objective(const Iterate& x, const Tl1Penalty& penalty) {
    double sum = 0;
    for (const double value : x.matrix.values)
        sum += penalty(value);
    return linalg::dot(x.residual, x.residual) / 2 + penalty.weight / stepSize * sum;
}

std::vector<LowerBound> lowerBounds(const Tl1Penalty& penalty) {
    return {{"jump", penalty.jump(), LowerBound::Kind::Guaranteed,
             penalty.jump() > 0
                 ? "Thresholding returns no nonzero value below sqrt(2 lambda mu (a + 1)) - a."
                 : "Up to the critical lambda thresholding is continuous, so the only bound is zero."},
            {"threshold", penalty.threshold(), LowerBound::Kind::Level,
             "Singular values of the gradient step below it become zero."}};
}

} // namespace

StopReason iterateTs1(MatrixRun& run, const Ts1Scheme& scheme, double edgeMargin) {
    const Observations& data = run.data();
    const double floor = 1e-9 * data.noiseEdge(data.deviation());
    RankChoice choice(run);
    while (run.hasIterationsLeft()) {
        const Iterate& x = run.current();

        LowRank svd = run.decompose({{&x.matrix}}, stepSize, x.residual, {.least = choice.rank() + 1});
        choice.cutAtGap(svd, floor);
        const double firstLeftOut = svd.value(choice.rank());
        const double chance =
            std::min(chanceLevel(run, edgeMargin, choice.isEstimated()), 0.9 * svd.value(0));
        const double dropped = std::max({firstLeftOut, chance, floor});
        const Tl1Penalty penalty = scheme({std::max(svd.value(choice.rank() - 1), dropped), dropped});
        Iterate next =
            run.evaluate(linalg::shrink(linalg::truncate(std::move(svd), choice.rank()),
                                        [&](int, double value) { return penalty.minimiser(value); }));

        const double change = linalg::distance(next.matrix, x.matrix);
        const double value = objective(next, penalty);
        run.accept(std::move(next), value, lowerBounds(penalty));
        if (run.hasSettled(change)) {
            // A picture's mean makes a gap too. A cut was wrong if it leaves more than noise behind.
            const bool leavesSignal = run.hasStalled(change) && firstLeftOut > 1.3 * run.residualEdge();
            if (!leavesSignal || !choice.undoCut())
                return StopReason::Converged;
        }
    }
    return StopReason::IterationLimit;
}

Solver ts1Solver(Solver solver, MatrixMethod method) {
    solver.parameters.insert(
        solver.parameters.begin(),
        {rankParameter("rank", "Rank",
                       "The rank of the result, unless some of its values are lost in the noise. On "
                       "automatic it is estimated."),
         rankParameter(
             "max-rank", "Rank overestimate",
             "Where the estimate of the rank starts. It stays there unless the spectrum shows a gap.")});
    return wholeMatrixSolver(std::move(solver), {.tolerance = 3e-7, .iterations = 5000}, std::move(method));
}

} // namespace lacuna
