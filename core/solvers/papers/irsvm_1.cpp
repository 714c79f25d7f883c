#include <lacuna/solvers/papers/schatten.h>

#include <cmath>

namespace lacuna {
namespace {

/// The data's deviation over epsilon_0.
constexpr int firstSmoothingDivisor = 4;
/// epsilon_k halves at every step, until it is far below rounding but its powers are still finite.
constexpr int mostHalvings = 300;

/// Algorithm 1, on the penalty (sigma + epsilon_k)^p.
SchattenScheme makeScheme(const SchattenStage& stage, const Observations& data) {
    const auto smoothing = [first = data.deviation() / firstSmoothingDivisor](int k) {
        return std::ldexp(first, -std::min(k, mostHalvings));
    };
    return {[=](double value, int k) { return std::pow(value + smoothing(k), stage.p); },
            [=](const linalg::LowRank& x, double curvature, int k) {
                return reweighted(stage, x, curvature,
                                  [=](double value) { return std::pow(value + smoothing(k), stage.p - 1); });
            }};
}

} // namespace

SolverSpec irsvm1Solver() {
    return schattenSolver(
        {.id = "irsvm-1",
         .label = "IRSVM-1",
         .help = "Reweighted singular value minimization of a Schatten-p penalty, smoothed less at every "
                 "step. It needs no rank, and recovers matrices from few samples."},
        makeScheme);
}

} // namespace lacuna
