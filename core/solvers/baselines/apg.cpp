// Toh and Yun, "An accelerated proximal gradient algorithm for nuclear norm regularized linear least squares
// problems" (2010): minimise ||b - X||^2 / 2 on the known entries + lambda ||X||_*.

#include <lacuna/solvers/matrix/matrix_run.h>

#include <cmath>
#include <numeric>

namespace lacuna {
namespace {

/// The proximal gradient step from X + momentum (X - previous).
Iterate acceleratedStep(MatrixRun& run, const Iterate& previous, double momentum, double lambda) {
    const Iterate& x = run.current();
    linalg::Vector residual(x.residual.size());
    for (std::size_t i = 0; i < residual.size(); ++i)
        residual[i] = x.residual[i] + momentum * (x.residual[i] - previous.residual[i]);
    linalg::LowRank svd = run.decompose({{&x.matrix, 1 + momentum}, {&previous.matrix, -momentum}}, 1,
                                        residual, {.above = lambda});
    return run.evaluate(linalg::softThreshold(std::move(svd), lambda));
}

double objective(const Iterate& x, double lambda) {
    return linalg::dot(x.residual, x.residual) / 2 +
           lambda * std::accumulate(x.matrix.values.begin(), x.matrix.values.end(), 0.0);
}

StopReason minimise(MatrixRun& run) {
    constexpr double decay = 0.7;
    const Observations& data = run.data();
    const bool automatic = run.parameters().real("lambda") == 0;
    double lambda = run.decompose({}, 1, data.values(), {.least = 1}).value(0);
    double floor = 1e-4 * data.noiseEdge(data.deviation());
    Iterate previous = run.current();
    double t = 1;
    double momentum = 0;
    double change = 0;

    while (run.hasIterationsLeft()) {
        // Lowering lambda faster than the iterate can follow would let the rank balloon.
        const bool ready = change <= lambda;
        // Past the point where the known entries could be fitted exactly, a smaller lambda changes little.
        if (automatic && ready && data.freedom(run.current().matrix.rank()) > 1.2)
            floor = lambda;
        const double target =
            run.chosen("lambda", std::max(floor, 0.6 * data.noiseEdge(run.noiseDeviation())));
        lambda = std::max(ready ? decay * lambda : lambda, target);

        Iterate next = acceleratedStep(run, previous, momentum, lambda);
        previous = run.current();
        change = linalg::distance(next.matrix, previous.matrix);
        const double value = objective(next, lambda);
        run.accept(std::move(next), value,
                   {{"threshold", lambda, LowerBound::Kind::Level,
                     "Every singular value of the gradient step is lowered by this much."}});
        if (lambda <= 1.01 * target && run.hasSettled(change))
            return StopReason::Converged;

        // Momentum that has carried the iterate uphill starts again.
        const double lastT = value > objective(previous, lambda) ? 1 : t;
        t = (1 + std::sqrt(1 + 4 * lastT * lastT)) / 2;
        momentum = (lastT - 1) / t;
    }
    return StopReason::IterationLimit;
}

} // namespace

Solver apgSolver() {
    return wholeMatrixSolver(
        {.id = "apg",
         .label = "APG (baseline)",
         .help = "Accelerated proximal gradient: least squares with a nuclear norm penalty. It is convex and "
                 "steady, and needs more samples than the nonconvex solvers.",
         .parameters = {automaticParameter(
             "lambda", "Penalty λ",
             "The weight of the penalty at the end of the continuation. A larger one gives a lower rank.",
             1e-6, 1e3)}},
        {.tolerance = 1e-6, .iterations = 1000}, minimise);
}

} // namespace lacuna
