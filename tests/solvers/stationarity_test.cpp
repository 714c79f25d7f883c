#include "tests/solvers/examined.h"
#include "tests/support/pictures.h"

#include <lacuna/linalg/dense_svd.h>
#include <lacuna/support/random.h>

#include <QTest>

#include <cmath>

using namespace lacuna;
using namespace lacuna::test;

namespace {

Examined solved(const Completion& problem, const char* solver, const ParameterValues& values) {
    const Solution solution = complete(problem, solver, values);
    if (solution.summary.stopReason != StopReason::Converged)
        QTest::qFail(solver, __FILE__, __LINE__);
    return {problem, solution};
}

} // namespace

/// Each solver's result against the optimality conditions of the objective that the manual gives it.
class StationarityTest : public QObject {
    Q_OBJECT

private slots:
    // Condition (9) of Lu, Zhang and Wu, at the default tolerance.
    void smajorSolvesTheProblemOfItsTau() {
        for (const Completion& problem : {noisyProblem(3), sampled(syntheticPicture(64, 48), 0.6)}) {
            for (const double p : {0.2, 0.5, 0.8}) {
                double lastSum = INFINITY;
                for (const double tau : {0.02, 0.1, 0.3}) {
                    for (const double rank : {0.0, 6.0}) {
                        const Examined x =
                            solved(problem, "smajor", {{"lambda", tau}, {"p", p}, {"rank", rank}});
                        QCOMPARE_LT(
                            x.relativeImbalance([&](double value) { return tau * std::pow(value, p - 1); }),
                            2e-3);
                        if (rank > 0)
                            QCOMPARE_LT(x.svd.values.sum(), std::exchange(lastSum, x.svd.values.sum()));
                    }
                }
            }
        }
    }

    // Condition (8) of Lu and Zhang, whose loss has no factor of one half.
    void schattenSolversEndAtStationaryPoints() {
        for (const char* solver : {"irsvm-1", "irsvm-2", "npg"}) {
            for (const double p : {0.2, 0.5, 0.8}) {
                const Examined x =
                    solved(noisyProblem(3), solver, {{"lambda", 0.2}, {"p", p}, {"tolerance", 1e-10}});
                QCOMPARE(x.svd.rank(), 4);
                QCOMPARE_LT(
                    x.relativeImbalance([&](double value) { return 0.1 * p * std::pow(value, p - 1); }),
                    1e-3);
            }
        }
    }

    void iruclEndsAtAStationaryPoint() {
        const Examined x =
            solved(noisyProblem(3), "irucl-q", {{"lambda", 0.1}, {"rank", 4.0}, {"tolerance", 1e-12}});
        QCOMPARE(x.svd.rank(), 4);
        QCOMPARE_LT(x.relativeImbalance([](double value) { return 0.05 / std::sqrt(value); }), 1e-3);
    }

    // Up to the critical lambda the threshold is lambda mu (a + 1) / a, which gives the lambda that was
    // chosen.
    void ts1EndsAtAStationaryPointOfItsLastLambda() {
        const Completion problem = noisyProblem(6);
        for (const bool adaptive : {false, true}) {
            ParameterValues values{{"rank", 4.0}, {"tolerance", 1e-12}};
            if (!adaptive)
                values["a"] = 2.0;
            const Solution solution = complete(problem, adaptive ? "ts1-s2" : "ts1-s1", values);
            const double threshold = solution.summary.last.bounds.at(1).value;
            const double a = adaptive ? 2 * threshold : 2;
            const auto slope = [&](double value) { return threshold / 0.99 * std::pow(a / (a + value), 2); };
            QCOMPARE_LT(Examined(problem, solution).relativeImbalance(slope), 1e-2);
        }
    }

    // Definition 2.1 of Yu and Zhang, for the loss at the last mu. The objective rises with mu, and so gives
    // it.
    void spgEndsAtALiftedStationaryPoint() {
        const Completion problem = noisyProblem(7);
        for (const auto& [lambda, nu] : {std::pair{8.0, 0.6}, {60.0, 1.0}}) {
            const Solution solution =
                complete(problem, "spg",
                         {{"lambda", lambda}, {"nu", nu}, {"tolerance", 1e-6}, {"max-iterations", 5000.0}});
            const Examined x(problem, solution);
            const auto objectiveAt = [&, lambda = lambda, nu = nu](double mu) {
                double sum =
                    linalg::sumOver(x.svd, [&](double value) { return lambda * std::min(1.0, value / nu); });
                for (std::size_t i = 0; i < problem.missing.size(); ++i) {
                    const double size = std::abs(linalg::entries(x.residual)[i]);
                    sum += problem.missing[i] != 0 ? 0 : size > mu ? size : (size * size / mu + mu) / 2;
                }
                return sum;
            };
            double low = 0;
            double mu = 1;
            for (int step = 0; step < 50; ++step)
                (objectiveAt((low + mu) / 2) < solution.summary.last.objective ? low : mu) = (low + mu) / 2;
            const linalg::Matrix descent = (x.residual / mu).cwiseMax(-1.0).cwiseMin(1.0);
            QCOMPARE(x.svd.rank(), 4);
            QCOMPARE_LT(x.imbalance(descent, [lambda = lambda, nu = nu](
                                                 double value) { return value < nu ? lambda / nu : 0; }),
                        1e-2 * descent.norm());
            QCOMPARE_LE(linalg::denseSvd(descent).value(0), lambda / nu);
        }
    }

    void nuclearNormSolversMeetTheConditionsOfAConvexMinimum() {
        constexpr double lambda = 0.1;
        const Completion problem = noisyProblem(4);
        for (const Examined& x :
             {solved(problem, "apg", {{"lambda", lambda}, {"tolerance", 1e-12}}),
              solved(problem, "fpca", {{"lambda", lambda}, {"cutoff", 0.0}, {"tolerance", 1e-12}})}) {
            QVERIFY(x.svd.rank() >= 4);
            QCOMPARE_LE(linalg::denseSvd(x.residual).value(0), lambda * 1.001);
            QCOMPARE_LT(x.relativeImbalance([](double) { return lambda; }), 1e-3);
        }
    }

    // The problem is convex, and the missing entries are all that is free in it.
    void noChangeToTheMissingEntriesImprovesOnSvt() {
        constexpr double tau = 3;
        const Completion problem = withRelativeNoise(gaussianProblem(24, 2, 0.6), 0.3);
        const Examined x =
            solved(problem, "svt", {{"lambda", tau}, {"tolerance", 1e-8}, {"max-iterations", 1e5}});
        const auto objective = [](const linalg::Matrix& at) {
            return tau * linalg::singularValuesOf(at).sum() + at.squaredNorm() / 2;
        };
        QCOMPARE_LT(x.residual.norm(), 1e-6);
        Random random(1);
        for (int trial = 0; trial < 100; ++trial) {
            linalg::Matrix moved = x.matrix;
            for (std::size_t i = 0; i < problem.missing.size(); ++i) {
                double& entry = linalg::entries(moved)[i];
                if (problem.missing[i] != 0)
                    entry += trial < 2 ? (trial - 0.5) * 1e-2 * entry : 1e-3 * random.normal();
            }
            QCOMPARE_GT(objective(moved), objective(x.matrix));
        }
    }

    void fixedRankSolversEndAtTheLeastSquaresFit() {
        for (const char* solver : {"iht", "lmafit", "optspace"}) {
            const Examined x = solved(noisyProblem(8), solver, {{"rank", 4.0}, {"tolerance", 1e-12}});
            QVERIFY2(x.imbalance(x.residual, [](double) { return 0; }) < 1e-4 * x.residual.norm(), solver);
        }
    }
};

QTEST_APPLESS_MAIN(StationarityTest)
#include "stationarity_test.moc"
