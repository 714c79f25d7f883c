// Lu, Zhang and Wu, "A smoothing majorization method for l2-lp matrix minimization" (2015):
// minimise ||b - X||^2 / 2 on the known entries + (tau / p) sum sigma_i^p.

#include <lacuna/solvers/matrix/matrix_run.h>

#include <fmt/core.h>

#include <cmath>

namespace lacuna {
namespace {

using linalg::LowRank;

/// The smoothed penalty of (17), over `size` singular values.
struct Smoothed {
    double tau;
    double epsilon;
    double p;
    int size;

    /// eta of (28).
    double weight(double value) const { return std::pow(value * value + epsilon * epsilon, p / 2 - 1); }

    /// The sum over all values, zeros included, of (sigma^2 + epsilon^2)^exponent.
    double sumOfPowers(const LowRank& x, double exponent) const {
        double sum = (size - x.rank()) * std::pow(epsilon * epsilon, exponent);
        for (const double value : x.values)
            sum += std::pow(value * value + epsilon * epsilon, exponent);
        return sum;
    }
    double trace(const LowRank& x) const { return sumOfPowers(x, p / 2 - 1); }
    double penalty(const LowRank& x) const { return tau / p * sumOfPowers(x, p / 2); }
    /// Theorem 2.7, where `gain` is mu_A.
    double secondOrderBound(double gain) const {
        return std::pow(tau * (1 - p) / (gain * gain), 1 / (2 - p));
    }
};

/// The bounds with X0 = 0 and, in the smoothed ones, lambda = 1. The proofs need only ||A|| <= mu_A, and
/// sampling has ||A|| = 1, which is much sharper than the published sqrt(q).
std::vector<LowerBound> lowerBounds(const Smoothed& model, double objective, double dataNorm, double count) {
    using Kind = LowerBound::Kind;
    const double p = model.p;
    const double startObjective = dataNorm * dataNorm / 2;
    const Kind inLevelSet = objective <= startObjective ? Kind::Guaranteed : Kind::NotGuaranteed;
    const auto firstOrder = [&](double gain) {
        return dataNorm > 0 ? std::pow(model.tau / (gain * dataNorm), 1 / (1 - p)) : 0;
    };
    const double rankBound =
        std::min<double>(model.size, p * startObjective / (model.tau * std::pow(firstOrder(1), p)));
    const double smoothedGain =
        std::sqrt(1 + model.tau * std::pow(2, p / 2 - 2) * std::pow(model.epsilon, p - 2));
    return {{"second order", model.secondOrderBound(1), Kind::Guaranteed,
             "Theorem 2.7 with mu_A = 1, for every local minimiser."},
            {"first order", firstOrder(1), inLevelSet,
             fmt::format("Theorem 2.5 with mu_A = 1, for local minimisers no worse than zero. Their rank is "
                         "at most {:.0f}.",
                         std::floor(rankBound))},
            {"second order, published", model.secondOrderBound(std::sqrt(count)), Kind::Guaranteed,
             "Theorem 2.7 with mu_A = sqrt(known pixels)."},
            {"first order, published", firstOrder(std::sqrt(count)), inLevelSet,
             "Theorem 2.5 with mu_A = sqrt(known pixels), for local minimisers no worse than zero."},
            {"second order, smoothed",
             std::pow(0.5, (4 - p) / (4 - 2 * p)) * model.secondOrderBound(smoothedGain), Kind::Guaranteed,
             "Theorem 3.3 with mu_A = 1, for the values above epsilon in the smoothed problem."},
            {"first order, smoothed", std::pow(0.5, (2 - p) / (2 - 2 * p)) * firstOrder(1), inLevelSet,
             "Theorem 3.2 with mu_A = 1, for the values above epsilon in smoothed minimisers no worse than "
             "zero."}};
}

/// The leading `count` triplets of update (39), which is Z = X - W X / rho moved part of the way to the data.
LowRank majorizationStep(MatrixRun& run, const Smoothed& model, double proximity, int count) {
    const Iterate z = run.evaluate(linalg::shrink(run.current().matrix, [&](int, double value) {
        return value * (1 - model.weight(value) / proximity);
    }));
    return run.decompose({{&z.matrix}}, 1 / (1 + model.tau * proximity), z.residual, {.least = count});
}

/// Step 4 of the rank estimation, with the tests that keep it from growing for ever.
class RankEstimate {
public:
    /// How many values of the update to keep. `change` is the size of the last step.
    int revise(const MatrixRun& run, const LowRank& update, double change) {
        const Observations& data = run.data();
        const int rank = run.current().matrix.rank();
        const auto gapAfter = [&](int kept) {
            return kept > 0 && update.value(kept - 1) > 10 * update.value(kept);
        };
        // Values that came in by mistake stay far below the rest.
        for (int kept = trusted_ + 1; kept < rank; ++kept) {
            if (gapAfter(kept))
                return kept;
        }
        // While the misfit is still falling, the next values show only how the sampling scatters it.
        if (change > (gapAfter(rank) ? 0.04 : 0.15) * run.misfit())
            return rank;
        if (gapAfter(rank))
            trusted_ = rank;
        // Values come in together only if they are alike, as the largest scatters into the others.
        const double level = std::max(
            {0.7 * update.value(rank), 1.2 * run.residualEdge(), 1.1 * data.noiseEdge(run.noiseDeviation())});
        return linalg::Wanted{.above = level, .least = std::max(rank, 1), .most = data.rankAtFreedom(0.6)}
            .among(update.values);
    }

private:
    /// The last gap that the rank grew across once the misfit had stalled.
    int trusted_ = 0;
};

StopReason minimise(MatrixRun& run) {
    constexpr int rankIncrement = 3;
    constexpr double mostDamping = 0.05;
    const Observations& data = run.data();
    const double p = run.parameters().real("p");
    const int givenRank = run.parameters().integer("rank");
    const double dataNorm = run.misfit();
    const double lastTau = run.chosen("lambda", 2e-7 * std::pow(data.deviation(), 2 - p));
    const double nu = std::max(6.5 - 1e-4 * (data.shorterSide() - 1000) * p, 5.5);
    // Once tau rho passes 1 the iterate hardly moves, so epsilon, whose fall raises rho, stops short of that.
    const double lastEpsilon = std::pow(lastTau * nu * data.shorterSide() / mostDamping, 1 / (2 - p));
    const double firstTau = std::pow(p / (2 * std::max(givenRank, 1)), 1 - p) * std::pow(dataNorm, 2 - p) *
                            std::pow(data.count(), p / 2); // (40)
    Smoothed model{std::max(firstTau, lastTau), std::max(3 * data.deviation(), lastEpsilon), p,
                   data.shorterSide()};
    const double smallest = Smoothed{lastTau, 0, p, 0}.secondOrderBound(1);

    RankEstimate estimate;
    double change = 0;
    while (run.hasIterationsLeft()) {
        const LowRank& x = run.current().matrix;
        const double proximity = nu * model.trace(x); // rho
        LowRank svd =
            majorizationStep(run, model, proximity, givenRank > 0 ? givenRank : x.rank() + rankIncrement);
        const int rank = givenRank > 0 ? givenRank : estimate.revise(run, svd, change);
        const int kept = linalg::Wanted{.above = smallest, .most = rank}.among(svd.values);
        const bool settled =
            model.tau == lastTau && run.iteration() > 0 && kept == x.rank() && run.hasSettled(change);
        Iterate next = run.evaluate(linalg::truncate(std::move(svd), kept));
        change = linalg::distance(next.matrix, x);
        model.epsilon = std::max(model.epsilon * nu / (nu + 1), lastEpsilon);

        const double objective = linalg::dot(next.residual, next.residual) / 2 + model.penalty(next.matrix);
        run.accept(std::move(next), objective, lowerBounds(model, objective, dataNorm, data.count()));
        if (settled)
            return StopReason::Converged;
        model.tau = std::max(0.1 * model.tau, lastTau); // (41)
    }
    return StopReason::IterationLimit;
}

} // namespace

Solver smajorSolver() {
    return wholeMatrixSolver(
        {.id = "smajor",
         .label = "Smajor",
         .help = "Smoothing majorization: least squares with a Schatten-p penalty, at a rank that is given "
                 "or grown step by step. Pick it for large matrices of exactly low rank.",
         .parameters = {rankParameter("rank", "Rank",
                                      "The rank of the result. On automatic it is estimated."),
                        exponentParameter(),
                        automaticParameter("lambda", "Penalty τ",
                                           "The weight of the penalty at the end of the continuation.", 1e-12,
                                           1e3)}},
        {.tolerance = 1e-6, .iterations = 1000}, minimise);
}

} // namespace lacuna
