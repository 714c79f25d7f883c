// Yu and Zhang, "A smoothing proximal gradient algorithm for matrix rank minimization problem" (2022):
// minimise ||b - X||_1 on the known entries + lambda sum min(1, sigma_i / nu).

#include <lacuna/solvers/matrix/matrix_run.h>

#include <cmath>
#include <numeric>

namespace lacuna {
namespace {

using linalg::Vector;

/// mu_0 over the mu from which the run may stop.
constexpr double smoothingRange = 50;

struct Model {
    double lambda;
    double cap;            ///< nu of (1.4)
    double firstSmoothing; ///< mu_0
};

Model chooseModel(MatrixRun& run) {
    const Observations& data = run.data();
    // A value that reaches the cap is never shrunk again, so the cap lies above those of the noise.
    const double noise = run.noiseDeviation() > 0 ? run.noiseDeviation() : 0.7 * data.deviation();
    const double cap = run.chosen("nu", data.noiseEdge(std::max(noise, 0.4 * data.deviation())));
    // The loss's gradient is a matrix of signs, so lambda / nu is set against the spectrum of such a matrix.
    // More noise, or fewer known entries, call for a lower rank.
    const double noiseShare = run.noise().sigma / data.deviation();
    const double slope = (0.27 + 0.6 * std::min(noiseShare, 0.25) + 0.5 * std::max(0.5 - data.ratio(), 0.0)) *
                         data.noiseEdge(1);
    // By the end mu has fallen to the deviation of the inliers.
    const double lastSmoothing = std::clamp(noiseShare, 0.04, 0.2) * data.deviation();
    return {run.chosen("lambda", slope * cap), cap, run.chosen("mu", smoothingRange * lastSmoothing)};
}

/// The constant matrix at the data's mean. A step moves an entry by less than mu, so zero may be too far off.
Iterate flatStart(const MatrixRun& run) {
    const Observations& data = run.data();
    const double mean = std::accumulate(data.values().begin(), data.values().end(), 0.0) / data.count();
    linalg::LowRank flat{linalg::Matrix(data.rows(), 1),
                         {std::abs(mean) * std::sqrt(data.count() / data.ratio())},
                         linalg::Matrix(data.columns(), 1)};
    std::ranges::fill(flat.u.values(), std::copysign(1 / std::sqrt(data.rows()), mean));
    std::ranges::fill(flat.v.values(), 1 / std::sqrt(data.columns()));
    return run.evaluate(std::move(flat));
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
Iterate proximalStep(MatrixRun& run, const Iterate& x, const Model& model, double smoothing) {
    // gamma. From 2 up it always passes test (3.16) (Lemma 3.4), so no line search is needed.
    constexpr double inverseStep = 2.7;
    const int kept = static_cast<int>(
        std::ranges::count_if(x.matrix.values, [&](double value) { return value >= model.cap; }));
    const double threshold = model.lambda * smoothing / (inverseStep * model.cap);
    linalg::LowRank svd = run.decompose({{&x.matrix}}, 1 / inverseStep, clip(x.residual, smoothing),
                                        {.above = threshold, .least = kept});
    return run.evaluate(linalg::shrink(
        std::move(svd), [&](int index, double value) { return index < kept ? value : value - threshold; }));
}

StopReason minimise(MatrixRun& run) {
    constexpr double decay = 0.8; // sigma
    const Model model = chooseModel(run);
    const double enoughDecrease = 0.02 * run.data().count() / model.firstSmoothing; // alpha
    // Steps pause between changes of rank, so a small one means nothing until mu is small.
    const double lastSmoothing = model.firstSmoothing / smoothingRange;
    const Iterate start = flatStart(run);
    double smoothing = model.firstSmoothing;
    double energy =
        smoothedLoss(start.residual, smoothing) + penalty(start.matrix.values, model) + smoothing / 2;

    while (run.hasIterationsLeft()) {
        const Iterate& x = run.iteration() == 0 ? start : run.current();
        Iterate next = proximalStep(run, x, model, smoothing);
        const bool settled = smoothing <= lastSmoothing &&
                             linalg::distance(next.matrix, x.matrix) <=
                                 run.parameters().real("tolerance") * linalg::norm(next.matrix.values);
        const double objective = smoothedLoss(next.residual, smoothing) + penalty(next.matrix.values, model);
        run.accept(std::move(next), objective, {lowerBound(model, run.data())});
        if (settled)
            return StopReason::Converged;

        const double decrease = energy - (objective + smoothing / 2);
        energy -= decrease;
        if (decrease < enoughDecrease * smoothing * smoothing)
            smoothing = model.firstSmoothing / std::pow(run.iteration() + 1, decay);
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
        {.tolerance = 1e-3, .iterations = 500}, minimise);
}

} // namespace lacuna
