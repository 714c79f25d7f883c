#include <lacuna/solvers/matrix/limit.h>

#include <lacuna/solvers/matrix/bounds.h>

#include <cmath>

namespace lacuna {

StopCriterion descendToLimit(LowRankRun& run, const HeldObjective& held) {
    // A point is stationary if its gradient is under this share of the penalty's own, or is lost in rounding.
    constexpr double slopeShare = 1e-3;
    constexpr double roundingShare = 1e-12;
    constexpr double momentumDelay = 3;
    const double step = held.stepShare / (held.loss.smoothness * std::pow(run.measurements().norm(), 2));
    const auto objectiveOf = [&](const Iterate& x) {
        return LossAt(held.loss, x.residual).value + linalg::sumOver(x.matrix, held.cost);
    };
    const double first = objectiveOf(run.current());
    double objective = first;
    Iterate previous = run.current();
    for (int streak = 0; run.hasIterationsLeft();) {
        const Iterate& x = run.current();
        const double momentum = streak / (streak + momentumDelay);
        const LossAt loss(held.loss, x.residual + momentum * (x.residual - previous.residual));
        double shrinkage = 0;
        Iterate next = run.evaluate(linalg::shrink(
            run.decompose(
                {{&x.matrix, 1 + momentum}, {&previous.matrix, -momentum}}, step, loss.descent,
                {.above = held.threshold ? held.threshold(step) : INFINITY, .least = x.matrix.rank()}),
            [&](int, double value) {
                const double kept = held.proximal(value, step);
                shrinkage = std::hypot(shrinkage, kept > 0 ? value - kept : 0);
                return kept;
            }));
        const double reached = objectiveOf(next);
        if (streak > 0 && reached > objective) {
            streak = 0;
            continue;
        }
        const double moved =
            linalg::distanceFromExtrapolation(next.matrix, x.matrix, previous.matrix, momentum);
        const bool sameRank = next.matrix.rank() == x.matrix.rank();
        const bool done =
            sameRank && moved <= std::max(slopeShare * shrinkage, roundingShare * x.matrix.values.norm());
        previous = x;
        objective = reached;
        run.moveTo(std::move(next));
        run.report({.objective = objective,
                    .bounds = provenAtLimit(held.bounds(first, objective), done),
                    .stationarity = run.relativeGradient(moved / step / held.loss.smoothness)});
        if (done)
            return StopCriterion::Tolerance;
        streak = sameRank ? streak + 1 : 0;
    }
    return StopCriterion::IterationLimit;
}

} // namespace lacuna
