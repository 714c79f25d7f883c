// Algorithm 1 of Yu and Zhang. The paper prints only some of its constants. The others, the start and the
// stopping test are those of its authors' experiments on images with outliers.

#include <lacuna/solvers/papers/spg.h>

#include <lacuna/support/error.h>

#include <cmath>

namespace lacuna::spg {
namespace {

struct Step {
    Iterate next;
    double loss;
    double change;
    double gamma;
};

/// Steps 1 and 2: raises gamma until test (3.16) holds.
Step searchLine(LowRankRun& run, const Loss& loss, const Penalty& penalty, double mu) {
    // Lemma 3.4 ends the search long before, unless rounding fails the test.
    constexpr int mostTrials = 150;
    const Iterate& x = run.current();
    const LossAt at(loss, x.residual, mu);
    double gamma = run.parameters().real("gamma") * std::pow(run.measurements().norm(), 2);
    for (int trial = 1;; ++trial, gamma *= run.parameters().real("growth")) {
        Iterate next =
            proximalStep(run, penalty, mu / gamma, at.descent, penalty.lambda * mu / (gamma * penalty.cap));
        const double value = LossAt(loss, next.residual, mu).value;
        const double change = linalg::distance(next.matrix, x.matrix);
        const double linear = at.value + at.descent.dot(next.residual - x.residual);
        if (value <= linear + gamma / (4 * mu) * change * change || trial == mostTrials)
            return {std::move(next), value, change, gamma};
    }
}

StopCriterion minimise(LowRankRun& run) {
    constexpr double publishedLambda = 20;
    constexpr double publishedNu = 20;
    constexpr double publishedMu = 8;
    constexpr double stationaryShare = 0.05;
    const Parameters& given = run.parameters();
    const Loss loss = run.lossOr(absoluteLoss());
    const Penalty penalty(run, run.chosen("lambda", publishedLambda), run.chosen("nu", publishedNu));
    const double firstMu = run.chosen("mu", publishedMu);
    const double eta = given.real("eta");

    const linalg::Matrix start = randomStart(run, [](Random& random) { return random.uniform(); });
    run.moveTo(run.evaluate(linalg::denseSvd(start)));
    const double firstMisfit = run.misfit();
    double mu = firstMu;
    double energy = LossAt(loss, run.current().residual, mu).value + penalty(run.current().matrix) + eta * mu;

    while (run.hasIterationsLeft()) {
        Step step = searchLine(run, loss, penalty, mu);
        run.moveTo(std::move(step.next));
        requireNoDivergence(run, firstMisfit);

        const double objective = step.loss + penalty(run.current().matrix);
        const double gradient = step.gamma * step.change / mu;
        const bool done = step.change <= given.real("tolerance") * run.current().matrix.values.norm();
        const bool stationary = done && isStationary(run, penalty, gradient, stationaryShare);
        report(run, penalty, objective, gradient, stationary);
        if (done)
            return stoppedByPapersTest(run, stationary);

        // Step 3: mu stays while (3.18) holds, and otherwise falls by (3.19).
        const double decrease = energy - (objective + eta * mu);
        energy -= decrease;
        if (decrease < given.real("alpha") * mu * mu)
            mu = firstMu / std::pow(run.iteration() + 1, given.real("mu-decay"));
    }
    return StopCriterion::IterationLimit;
}

void checkLoss(const Loss& loss) {
    if (!(loss.steepness > 0))
        throw UsageError("spg needs a convex loss whose slope is limited: give its steepness");
}

} // namespace

PublishedVariant asPublished() {
    return {minimise,
            {paperConstant("gamma", "First curvature γ", "Each line search starts from the step μ/γ.", 2.7,
                           {0.1, 100}),
             paperConstant("growth", "Growth ρ", "The factor on γ after a step that is turned down.", 1.5,
                           {1.1, 10}),
             paperConstant("alpha", "Decrease α", "μ stays while a step gains α μ².", 0.8, {1e-3, 1e12}),
             paperConstant("eta", "Weight η", "That gain includes η times the fall of μ.", 0.5, {1e-3, 1e9}),
             paperConstant("mu-decay", "Fall σ of μ", "Otherwise μ becomes μ₀/(k+1)^σ.", 0.8, {0.5, 1}),
             seedParameter()},
            1e-3,
            200,
            checkLoss};
}

} // namespace lacuna::spg
