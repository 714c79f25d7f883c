// Yu and Zhang, "A smoothing proximal gradient algorithm for matrix rank minimization problem" (2022):
// minimise ||b - X||_1 on the known entries + lambda sum min(1, sigma_i / nu).

#include <lacuna/solvers/matrix_run.h>

#include <cmath>

namespace lacuna {
namespace {

using linalg::Vector;

struct Model {
    double lambda;
    double cap; ///< nu of (1.4)
};

Model chooseModel(MatrixRun& run) {
    const Observations& data = run.data();
    const double cap = run.chosen("nu", 0.7 * data.noiseEdge(data.deviation()));
    // The loss's gradient is a matrix of signs, so lambda / nu is set against the spectrum of such a matrix.
    const double slope = 0.33 * data.noiseEdge(1);
    return {run.chosen("lambda", slope * cap), cap};
}

/// The l1 norm, rounded off within `smoothing` (mu) of zero.
double smoothedLoss(const Vector& residual, double smoothing) {
    double sum = 0;
    for (const double value : residual) {
        const double inside = std::max(smoothing - std::abs(value), 0.0);
        sum += std::abs(value) + inside * inside * (0.5 / smoothing);
    }
    return sum;
}

/// -mu times the gradient of smoothedLoss().
Vector clip(Vector residual, double smoothing) {
    for (double& value : residual)
        value = std::min(std::max(value, -smoothing), smoothing);
    return residual;
}

double penalty(const Vector& values, const Model& model) {
    double sum = 0;
    for (const double value : values)
        sum += std::min(1.0, value / model.cap);
    return model.lambda * sum;
}

/// Lemma 2.4, under Assumption 2 with the Lipschitz constant sqrt(q).
LowerBound lowerBound(const Model& model, const Observations& data) {
    if (model.cap < model.lambda / std::sqrt(data.count()))
        return {"nu", model.cap, LowerBound::Kind::Guaranteed,
                "Every nonzero singular value of a stationary point is at least nu, as nu < lambda / "
                "sqrt(known pixels)."};
    return {"nu", model.cap, LowerBound::Kind::NotGuaranteed,
            "The proof needs nu < lambda / sqrt(known pixels), which these settings break."};
}

/// Theorem 3.3: values that have reached the cap are kept, and the rest are lowered.
Iterate proximalStep(MatrixRun& run, const Model& model, double smoothing) {
    // gamma. From 2 up it always passes test (3.16) (Lemma 3.4), so no line search is needed.
    constexpr double inverseStep = 2.7;
    const Iterate& x = run.current();
    const int kept = static_cast<int>(
        std::ranges::count_if(x.matrix.values, [&](double value) { return value >= model.cap; }));
    const double threshold = model.lambda * smoothing / (inverseStep * model.cap);
    linalg::LowRank svd = run.decompose({{&x.matrix}}, 1 / inverseStep, clip(x.residual, smoothing),
                                        {.above = threshold, .least = kept});
    return run.evaluate(linalg::shrink(
        std::move(svd), [&](int index, double value) { return index < kept ? value : value - threshold; }));
}

StopReason minimise(MatrixRun& run) {
    constexpr double enoughDecrease = 0.8; // alpha
    constexpr double decay = 0.8;          // sigma
    const Model model = chooseModel(run);
    const double firstSmoothing = run.chosen("mu", 4 * run.data().deviation());
    double smoothing = firstSmoothing;
    double energy = smoothedLoss(run.current().residual, smoothing) + smoothing / 2;

    while (run.hasIterationsLeft()) {
        Iterate next = proximalStep(run, model, smoothing);
        const double change = linalg::distance(next.matrix, run.current().matrix);
        const double objective = smoothedLoss(next.residual, smoothing) + penalty(next.matrix.values, model);
        run.accept(std::move(next), objective, {lowerBound(model, run.data())});

        const double decrease = energy - (objective + smoothing / 2);
        energy -= decrease;
        if (change <= run.parameters().real("tolerance") * linalg::norm(run.current().matrix.values) &&
            smoothing < firstSmoothing)
            return StopReason::Converged;
        if (decrease < enoughDecrease * smoothing * smoothing / firstSmoothing)
            smoothing = firstSmoothing / std::pow(run.iteration() + 1, decay);
    }
    return StopReason::IterationLimit;
}

} // namespace

Solver spgSolver() {
    return wholeMatrixSolver(
        {.id = "spg",
         .label = "SPG",
         .help = "Smoothing proximal gradient: an l1 loss with a capped-l1 penalty on the singular values. "
                 "The whole-matrix solver to pick when there are outliers.",
         .parameters =
             {automaticParameter(
                  "lambda", "Penalty λ",
                  "The price of one unit of rank. A larger λ/ν removes more noise and more detail.", 1e-3,
                  1e6),
              automaticParameter("nu", "Cap ν",
                                 "Singular values above it are not shrunk. It is also the lower bound.", 1e-3,
                                 1e3),
              automaticParameter(
                  "mu", "First smoothing μ₀",
                  "Residuals below μ count as squares. It falls from this value as the run goes on.", 1e-3,
                  100)}},
        {.tolerance = 1e-4, .iterations = 500}, minimise);
}

} // namespace lacuna
