// What the tuned and the published variants of IRSVM and NPG share.

#include <lacuna/solvers/papers/schatten.h>

#include <lacuna/solvers/matrix/thresholds.h>

#include <cmath>

namespace lacuna {

using linalg::LowRank;

Shrinkage reweighted(const SchattenStage& stage, const LowRank& x, double curvature,
                     const std::function<double(double)>& weight) {
    const double factor = stage.lambda * stage.p / curvature;
    return {factor * weight(0), [&x, factor, weight](int index, double value) {
                return value - factor * weight(x.value(index));
            }};
}

double penaltyOf(const LowRank& x, const SchattenStage& stage) {
    return stage.lambda * linalg::sumOver(x, [&](double value) { return std::pow(value, stage.p); });
}

double penaltyOf(const LowRank& x, const SchattenStage& stage, const SchattenScheme& scheme, int k) {
    const auto penalty = [&](double value) { return scheme.penalty(value, k); };
    return stage.lambda * ((stage.size - x.rank()) * penalty(0) + linalg::sumOver(x, penalty));
}

std::optional<double> unsmoothedObjective(const LowRank& x, double loss, const SchattenStage& stage,
                                          const SchattenScheme& scheme) {
    return scheme.isSmoothed ? std::optional(loss + penaltyOf(x, stage)) : std::nullopt;
}

std::vector<LowerBound> lowerBounds(const SchattenStage& stage, double ceiling) {
    const double bound =
        std::pow(stage.lambda * stage.p / std::sqrt(2 * stage.lipschitz * ceiling), 1 / (1 - stage.p));
    return {{"first order", ceiling > 0 ? bound : 0, LowerBound::Kind::Guaranteed,
             "Bound (25): at a stationary point no worse than the start, the loss cannot balance the "
             "penalty's slope at a smaller value."},
            {"second order", LpPenalty{stage.lambda / stage.lipschitz, stage.p}.inflection(),
             LowerBound::Kind::Guaranteed,
             "Theorem 2.7 of Lu, Zhang and Wu: under it the objective curves downwards, so no local "
             "minimiser has a value there."}};
}

double optimality(const LowRankRun& run, const SchattenStage& stage, const linalg::Vector& descent) {
    const LowRank& x = run.current().matrix;
    const linalg::Matrix projected =
        linalg::innerProducts(x.u, run.measurements().adjoint(descent).multiply(x.v));
    double largest = 0;
    for (int j = 0; j < x.rank(); ++j) {
        for (int i = 0; i < x.rank(); ++i) {
            const double loss = -projected(i, j) * std::sqrt(x.values[i] * x.values[j]);
            const double penalty = i == j ? stage.lambda * stage.p * std::pow(x.values[i], stage.p) : 0;
            largest = std::max(largest, std::abs(loss + penalty));
        }
    }
    return largest;
}

bool curvesUpwards(const LowRank& x, const SchattenStage& stage) {
    return x.rank() == 0 || x.smallest() >= LpPenalty{stage.lambda / stage.lipschitz, stage.p}.inflection();
}

} // namespace lacuna
