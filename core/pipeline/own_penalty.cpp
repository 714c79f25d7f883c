#include <lacuna/pipeline/recover.h>

#include <lacuna/imaging/gaps.h>
#include <lacuna/pipeline/outside.h>
#include <lacuna/solvers/matrix/limit.h>
#include <lacuna/solvers/matrix/map_run.h>
#include <lacuna/solvers/matrix/matrix_run.h>
#include <lacuna/support/error.h>

#include <cmath>

namespace lacuna {
namespace {

StopCriterion minimise(LowRankRun& run, const SpectralPenalty& penalty) {
    constexpr int halvings = 60;
    const auto proximal = [&](double value, double step) {
        const double kept = penalty.proximal(value, step);
        if (!(kept >= 0 && std::isfinite(kept)))
            throw Error("the proximal map must give a finite number that is not negative");
        return kept;
    };
    // The partial SVD needs the value from which the map is not zero. The step never changes.
    double threshold = -1;
    const auto thresholdAt = [&](double step) {
        if (threshold >= 0)
            return threshold;
        threshold = 0;
        double above = run.dataNorm() / run.measurements().norm();
        for (int halving = 0; halving < halvings; ++halving) {
            const double middle = (threshold + above) / 2;
            (proximal(middle, step) > 0 ? above : threshold) = middle;
        }
        return threshold;
    };
    const auto bounds = [&](double, double) {
        return std::vector<LowerBound>{{"threshold", threshold, LowerBound::Kind::Level,
                                        "The proximal map takes values under it to zero."}};
    };
    return descendToLimit(run, {run.lossOr(squaredLoss(0.5)),
                                penalty.cost ? penalty.cost : [](double) { return 0.0; }, proximal,
                                thresholdAt, bounds});
}

SolverSpec solverWith(const SpectralPenalty& penalty) {
    if (!penalty.proximal)
        throw UsageError("the penalty has no proximal map");
    const auto method = [penalty](LowRankRun& run) { return minimise(run, penalty); };
    SolverSpec solver = wholeMatrixSolver({.id = "a penalty of your own"},
                                          {.tolerance = 1e-3, .iterations = 2000, .overfits = false}, method);
    solver.recover = [method](const RecoveryProblem& problem, const Parameters& parameters,
                              const RecoveryObserver& observer, const std::stop_token& stop) {
        return runOnMap(problem, parameters, observer, stop, method);
    };
    return solver;
}

} // namespace

Recovered recoverWith(const SpectralPenalty& penalty, const RecoveryProblem& problem,
                      const ParameterValues& parameters, const RecoveryObserver& observer,
                      const std::stop_token& stop) {
    if (problem.loss && !(problem.loss->smoothness > 0))
        throw UsageError("a penalty of your own needs a smooth loss");
    const SolverSpec solver = solverWith(penalty);
    return solver.recover(problem, resolveParameters(solver, parameters), observer, stop);
}

Recovered completeWith(const SpectralPenalty& penalty, const Plane& matrix, const ParameterValues& parameters,
                       const RecoveryObserver& observer, const std::stop_token& stop) {
    const SolverSpec solver = solverWith(penalty);
    Image image(matrix);
    // The penalty is in the matrix's own units.
    image.metadata().chosenRange = Range{0, 1};
    const Mask missing = united(valuelessPixels(image), Mask(matrix.extent()));
    requireObserved(missing);
    Trace trace;
    const auto observe = [&](const RunEvent& event) {
        if (event.kind != RunEvent::Kind::Iteration)
            return;
        trace.push_back(event.point);
        if (observer)
            observer(event.point, [&] { return event.estimate().plane(); });
    };
    const Solution solution =
        solver.solve({image, missing}, resolveParameters(solver, parameters), observe, stop);
    if (solution.summary.stopReason == StopReason::Failed)
        throw Error(solution.summary.message);
    return {solution.image.empty() ? Plane() : solution.image.plane(),
            solution.factors ? *solution.factors : LowRankFactors(), solution.summary, trace};
}

} // namespace lacuna
