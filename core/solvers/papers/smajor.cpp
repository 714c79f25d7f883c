#include <lacuna/solvers/papers/smajor.h>

#include <lacuna/solvers/matrix/bounds.h>
#include <lacuna/solvers/matrix/limit.h>
#include <lacuna/solvers/matrix/rank_search.h>

#include <fmt/format.h>

#include <cmath>

namespace lacuna {
namespace smajor {
namespace {

using linalg::LowRank;

/// The bounds with X0 = 0 and, in the smoothed ones, lambda = 1. The proofs need only ||A|| <= mu_A, and
/// ||A|| itself is much sharper than the published sqrt(q) times the largest measurement's norm.
std::vector<LowerBound> lowerBounds(const LowRankRun& run, const Smoothed& model, double objective) {
    const double dataNorm = run.dataNorm();
    const double norm = run.measurements().norm();
    const double published = std::sqrt(run.measurements().count()) * norm;
    using Kind = LowerBound::Kind;
    const double p = model.p;
    const double startObjective = dataNorm * dataNorm / 2;
    const Kind inLevelSet = objective <= startObjective ? Kind::Guaranteed : Kind::NotGuaranteed;
    const auto firstOrder = [&](double gain) {
        return dataNorm > 0 ? std::pow(model.tau / (gain * dataNorm), 1 / (1 - p)) : 0;
    };
    const double rankBound =
        std::min<double>(model.size, p * startObjective / (model.tau * std::pow(firstOrder(norm), p)));
    const double smoothedGain =
        std::sqrt(norm * norm + model.tau * std::pow(2, p / 2 - 2) * std::pow(model.epsilon, p - 2));
    return {
        {"second order", model.secondOrderBound(norm), Kind::Guaranteed,
         "Theorem 2.7 with mu_A = ||A||: under it the objective curves downwards, so no local minimiser has "
         "a value there."},
        {"first order", firstOrder(norm), inLevelSet,
         fmt::format("Theorem 2.5 with mu_A = ||A||, for local minimisers no worse than zero. Their rank is "
                     "at most {:.0f}.",
                     std::floor(rankBound))},
        {"second order, published", model.secondOrderBound(published), Kind::Guaranteed,
         "Theorem 2.7 with mu_A = sqrt(measurements) ||A||."},
        {"first order, published", firstOrder(published), inLevelSet,
         "Theorem 2.5 with mu_A = sqrt(measurements) ||A||, for local minimisers no worse than zero."},
        {"second order, smoothed",
         std::pow(0.5, (4 - p) / (4 - 2 * p)) * model.secondOrderBound(smoothedGain), Kind::Guaranteed,
         "Theorem 3.3 with mu_A = ||A||, for the values above epsilon in the smoothed problem."},
        {"first order, smoothed", std::pow(0.5, (2 - p) / (2 - 2 * p)) * firstOrder(norm), inLevelSet,
         "Theorem 3.2 with mu_A = ||A||, for the values above epsilon in smoothed minimisers no worse than "
         "zero."},
        {"smoothing", model.epsilon, Kind::Level,
         "Epsilon. Values under it count as zero, and fall with it."}};
}

/// Minimises the majoriser of (27) along one singular direction, where the iterate has the value `from` and
/// the gradient step has `to`. Its curvature there is 1 + tau eta.
double majorised(const Smoothed& model, double from, double to) {
    const double value = to / (1 + model.tau * model.weight(from));
    if (from > model.epsilon)
        return value;
    // The weight of a zero grows without limit, so a value that is worth its penalty is let in directly.
    const double entering = model.unsmoothed().minimiser(to);
    const auto cost = [&](double at) { return (at - to) * (at - to) / 2 + model.cost(at); };
    return entering > 0 && cost(entering) < cost(value) ? entering : value;
}

/// The step from X + momentum (X - previous).
Iterate majorizationStep(MatrixRun& run, const Smoothed& model, const Iterate& previous, double momentum,
                         const std::function<LowRank(LowRank)>& cut, int wanted) {
    const Iterate& x = run.current();
    LowRank svd = momentum == 0 ? run.decompose({{&x.matrix}}, 1, x.residual, {.least = wanted})
                                : run.decompose({{&x.matrix, 1 + momentum}, {&previous.matrix, -momentum}}, 1,
                                                x.residual + momentum * (x.residual - previous.residual),
                                                {.least = wanted});
    return run.evaluate(
        linalg::withoutRounding(linalg::shrink(cut(std::move(svd)), [&](int index, double value) {
            return majorised(model, x.matrix.value(index), value);
        })));
}

/// Whether the gradient of F, along the matrices of the current rank, is within `share` of the penalty's own
/// (condition (9)), and no value sits where F curves downwards (condition (10)).
bool isLocalMinimum(const MatrixRun& run, const Smoothed& model, double share, bool exactFitWillDo) {
    // A gradient under this share of the iterate's norm always passes.
    constexpr double roundingShare = 1e-13;
    const auto& [x, residual] = run.current();
    const linalg::Vector slopes = model.slopes(x);
    const double gradient = run.tangentGradient(residual, slopes);
    const bool stationary = gradient <= std::max(share * slopes.norm(), roundingShare * x.values.norm()) ||
                            (exactFitWillDo && run.isWithinTolerance(gradient));
    return stationary && (x.rank() == 0 || x.smallest() >= model.secondOrderBound(1));
}

/// The tau at which the continuation ends. Unless it is given, it follows the residual down, so that it holds
/// back what is left of a picture or of noise, and hardly touches a matrix that is fitted exactly.
double targetTau(MatrixRun& run, double tau) {
    // For data whose deviation is 1.
    constexpr double leastTau = 2e-7;
    // tau must fall under this share of itself.
    // Small changes are passed over, so that the run ends on one problem.
    constexpr double worthwhileFall = 0.8;
    const double p = run.parameters().real("p");
    const double least = leastTau * std::pow(run.data().deviation(), 2 - p);
    const double followed = std::max(least, p * LpPenalty::withThreshold(run.chanceLevel(1), p).weight);
    return run.chosen("lambda", followed < worthwhileFall * tau ? followed : tau);
}

/// The share in isLocalMinimum() over the tolerance, with tau on automatic and with tau given.
constexpr double automaticToleranceFactor = 1e4;
constexpr double givenToleranceFactor = 1e3;
/// epsilon at the start, in deviations of the data.
constexpr int firstEpsilon = 3;
/// gamma_tau of (41), as published.
constexpr double tauDecay = 0.1;
/// The number of steps in which the momentum rises to one half.
constexpr double momentumDelay = 3.0;

StopCriterion minimise(MatrixRun& run) {
    const Observations& data = run.data();
    const double p = run.parameters().real("p");
    const bool automatic = run.parameters().real("lambda") == 0;
    const double share =
        (automatic ? automaticToleranceFactor : givenToleranceFactor) * run.parameters().real("tolerance");
    const double nu = proximalFactor(data.shorterSide(), p);
    const double first = firstTau(std::max(run.parameters().integer("rank"), 1), p,
                                  std::max(run.dataNorm(), data.deviation()), data.count());
    Smoothed model{std::max(first, targetTau(run, first)), firstEpsilon * data.deviation(), p,
                   data.shorterSide()};

    RankGrowth growth(run);
    Iterate previous;
    double change = 0;
    int streak = 0;
    while (run.hasIterationsLeft()) {
        const auto cut = [&](LowRank svd) {
            const int rank = automatic ? growth.revise(svd, change)
                                       : growth.revise(svd, change, model.unsmoothed().threshold());
            return linalg::truncate(std::move(svd), rank);
        };
        const double momentum = streak / (streak + momentumDelay);
        Iterate next = majorizationStep(run, model, previous, momentum, cut, growth.wanted());
        if (streak > 0 && model.objective(next) > model.objective(run.current())) {
            streak = 0;
            continue;
        }
        const bool sameRank = next.matrix.rank() == run.current().matrix.rank();
        const double moved = momentum > 0 ? linalg::distanceFromExtrapolation(
                                                next.matrix, run.current().matrix, previous.matrix, momentum)
                                          : 0;
        if (model.epsilon == 0)
            previous = run.current();
        change = run.advance(std::move(next));

        const double tau = std::max(tauDecay * model.tau, targetTau(run, model.tau)); // (41)
        const bool settled = tau == model.tau && sameRank && run.hasSettled(change);
        const bool done = settled && model.epsilon == 0 && isLocalMinimum(run, model, share, automatic);
        run.report(recordOf(run, model, momentum > 0 ? moved : change, done));
        if (done)
            return run.criterionMet(change);

        // Once the smoothed problem is solved, epsilon goes to its limit, and momentum speeds up the rest.
        streak = model.epsilon == 0 && sameRank && tau == model.tau ? streak + 1 : 0;
        model.epsilon = settled ? 0 : model.epsilon * nu / (nu + 1);
        model.tau = tau;
    }
    return StopCriterion::IterationLimit;
}

StopCriterion toLimit(LowRankRun& run) {
    const Smoothed model{run.chosen("lambda"), 0, run.parameters().real("p"),
                         run.measurements().shorterSide()};
    return descendToLimit(
        run, {.loss = squaredLoss(0.5),
              .cost = [=](double value) { return model.cost(value); },
              .proximal =
                  [=](double value, double step) {
                      return LpPenalty{step * model.tau / model.p, model.p}.minimiser(value);
                  },
              .bounds = [&](double, double objective) { return lowerBounds(run, model, objective); }});
}

} // namespace

double firstTau(int rank, double p, double dataNorm, double squaredGain) {
    return std::pow(p / (2 * rank), 1 - p) * std::pow(dataNorm, 2 - p) * std::pow(squaredGain, p / 2);
}

double proximalFactor(int size, double p) {
    return std::max(6.5 - 1e-4 * (size - 1000) * p, 5.5);
}

IterationRecord recordOf(const LowRankRun& run, const Smoothed& model, double gradient, bool atLimitPoint) {
    const double objective = model.objective(run.current());
    return {.objective = objective,
            .bounds = provenAtLimit(lowerBounds(run, model, objective), atLimitPoint),
            .stationarity = run.relativeGradient(gradient),
            .unsmoothedObjective = Smoothed{model.tau, 0, model.p, model.size}.objective(run.current())};
}

} // namespace smajor

SolverSpec smajorSolver() {
    return paperSolver(
        {.id = "smajor",
         .label = "Smajor",
         .help = "Smoothing majorization: least squares with a Schatten-p penalty, at a rank that is given "
                 "or grown step by step. Pick it for large matrices of exactly low rank.",
         .parameters = {estimatedRankParameter(), exponentParameter(),
                        lastPenaltyParameter("Penalty τ", 1e-12)}},
        {.tolerance = 1e-6,
         .iterations = 3000,
         .toleranceHelp = "A smaller one stops nearer to a stationary point."},
        smajor::minimise, smajor::asPublished(), smajor::toLimit);
}

} // namespace lacuna
