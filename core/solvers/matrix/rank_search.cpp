#include <lacuna/solvers/matrix/rank_search.h>

#include <lacuna/support/error.h>

#include <fmt/format.h>

#include <cmath>
#include <numeric>
#include <utility>

namespace lacuna {
namespace {

using linalg::LowRank;

/// Above this share of the misfit a step is still making progress at its rank.
constexpr double stallShare = 0.15;
/// The same, if there is a gap after that rank.
constexpr double stallShareAtGap = 0.04;
/// The ratio of neighbouring singular values above which the growth sees a gap.
constexpr int gapRatio = 10;

bool hasGapAfter(const LowRank& x, int kept) {
    return kept > 0 && x.value(kept - 1) > gapRatio * x.value(kept);
}

void checkRankRange(const Parameters& parameters) {
    const int rank = parameters.integer("rank");
    const int most = parameters.integer("max-rank");
    if (most > 0 && rank > most)
        throw UsageError(
            fmt::format("rank ({}) cannot be above max-rank ({}); set one of them to auto", rank, most));
}

} // namespace

std::optional<int> rankAtGap(const LowRank& svd, int least, int most, double floor, double leastIndicator) {
    std::vector<double> quotients;
    for (int rank = least; rank <= most; ++rank)
        quotients.push_back(
            std::pow(std::max(svd.value(rank - 1), floor) / std::max(svd.value(rank), floor), 2));
    if (quotients.size() < 2)
        return std::nullopt;
    const auto widest = std::ranges::max_element(quotients);
    const double others =
        std::accumulate(quotients.begin(), widest, 0.0) + std::accumulate(widest + 1, quotients.end(), 0.0);
    if (static_cast<double>(quotients.size()) * *widest <= leastIndicator * others)
        return std::nullopt;
    return least + static_cast<int>(widest - quotients.begin());
}

RankGrowth::RankGrowth(const MatrixRun& run)
    : run_(run), given_(std::min(run.parameters().integer("rank"), run.data().shorterSide())) {}

int RankGrowth::wanted() const {
    constexpr int mostGrowth = 3;
    return isEstimated() ? run_.current().matrix.rank() + mostGrowth : given_;
}

int RankGrowth::revise(const LowRank& update, double change, std::optional<double> level) {
    // Up to these multiples of the residual's edge and of the noise's, a value may be chance.
    constexpr double residualMargin = 1.2;
    constexpr double noiseMargin = 1.1;
    // Values come in together only above this share of the largest, as that scatters into the others.
    constexpr double alikeShare = 0.7;
    // The rank grows up to this many unknowns for each known entry.
    constexpr double mostFreedom = 0.6;

    if (!isEstimated())
        return given_;
    const Observations& data = run_.data();
    const int rank = run_.current().matrix.rank();
    // Values that came in by mistake stay far below the rest.
    for (int kept = trusted_ + 1; kept < rank; ++kept) {
        if (hasGapAfter(update, kept))
            return kept;
    }
    // While the misfit is still falling, the next values show only how the sampling scatters it.
    if (change > (hasGapAfter(update, rank) ? stallShareAtGap : stallShare) * run_.misfit())
        return rank;
    if (hasGapAfter(update, rank))
        trusted_ = rank;
    const double chance =
        std::max(residualMargin * run_.residualEdge(), noiseMargin * data.noiseEdge(run_.noiseDeviation()));
    return linalg::Wanted{.above = std::max(alikeShare * update.value(rank), level.value_or(chance)),
                          .least = std::max(rank, 1),
                          .most = data.rankAtFreedom(mostFreedom)}
        .among(update.values);
}

std::optional<Iterate> RankGrowth::regrown(MatrixRun& run, double change) {
    const Iterate& x = run.current();
    bool mayCut = false;
    for (int kept = trusted_ + 1; kept < x.matrix.rank(); ++kept)
        mayCut = mayCut || hasGapAfter(x.matrix, kept);
    if (!isEstimated() || (change > stallShare * run.misfit() && !mayCut))
        return std::nullopt;
    // The partial SVD has not followed the steps in between, so its first answer is rough.
    run.decompose({{&x.matrix}}, 1, x.residual, {.least = wanted()});
    LowRank update =
        linalg::withoutRounding(run.decompose({{&x.matrix}}, 1, x.residual, {.least = wanted()}));
    const int rank = std::min(revise(update, change), update.rank());
    if (rank == x.matrix.rank())
        return std::nullopt;
    return run.evaluate(linalg::truncate(std::move(update), rank));
}

RankCut::RankCut(MatrixRun& run, int most) : rank_(run.parameters().integer("rank")), estimated_(rank_ == 0) {
    const int overestimate = static_cast<int>(run.chosen("max-rank", estimated_ ? most : rank_));
    rank_ = most_ = std::min(estimated_ ? overestimate : rank_, run.data().shorterSide());
}

void RankCut::cutAtGap(const LowRank& svd, int count, double floor) {
    if (estimated_ && rank_ == most_)
        rank_ = rankAtGap(svd, least_, count - 1, floor).value_or(most_);
}

bool RankCut::undoWrongCut(const MatrixRun& run, double change, double firstLeftOut) {
    // A value left out is more than noise above this many times the residual's edge.
    constexpr double edgeMargin = 1.3;
    if (!run.hasStalled(change) || firstLeftOut <= edgeMargin * run.residualEdge())
        return false;
    least_ = rank_ + 1;
    return std::exchange(rank_, most_) != most_;
}

ParameterSpec estimatedRankParameter() {
    return rankParameter("rank", "Rank", "The rank of the result. On automatic it is estimated.");
}

SolverSpec withRankRange(SolverSpec solver, std::string rankHelp, std::string overestimateHelp) {
    solver.parameters.insert(solver.parameters.begin(),
                             {rankParameter("rank", "Rank", std::move(rankHelp)),
                              rankParameter("max-rank", "Rank overestimate", std::move(overestimateHelp))});
    solver.checkTogether = checkRankRange;
    return solver;
}

} // namespace lacuna
