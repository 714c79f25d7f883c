#include "tests/support/completion.h"
#include "tests/support/pictures.h"

#include <lacuna/imaging/value_range.h>
#include <lacuna/linalg/dense_svd.h>
#include <lacuna/solvers/matrix/thresholds.h>
#include <lacuna/support/random.h>

#include <QTest>

#include <cmath>

using namespace lacuna;
using namespace lacuna::test;

namespace {

/// Whether no point of a fine grid does better than `x` on (x - value)^2 / 2 + cost(x).
bool beatsBruteForce(double x, double value, const std::function<double(double)>& cost) {
    const auto objective = [&](double at) { return (at - value) * (at - value) / 2 + cost(at); };
    constexpr int steps = 4000;
    for (int step = 0; step <= steps; ++step) {
        if (!(objective(x) <= objective(value * step / steps) + 1e-12 * value * value))
            return false;
    }
    return x >= 0;
}

std::vector<IterationRecord> traceOf(const Completion& problem, const char* solver,
                                     const ParameterValues& values = {}) {
    std::vector<IterationRecord> trace;
    complete(problem, solver, values,
             [&](const IterationRecord& record, const CurrentImage&) { trace.push_back(record); });
    return trace;
}

Completion noisyProblem(std::uint64_t seed) {
    return withRelativeNoise(gaussianProblem(70, 4, 0.5, seed), 0.05, seed);
}

/// A solution on the 0-1 scale, worked out from its image alone.
struct Examined {
    linalg::LowRank svd;
    /// b - X on the known entries, and zero elsewhere.
    linalg::Matrix residual;

    Examined(const Completion& problem, const Solution& solution) : residual(toMatrix(problem.data)) {
        const double unit = valueRange(problem.data, &problem.missing).span();
        linalg::Matrix x = toMatrix(solution.image);
        for (std::size_t i = 0; i < problem.missing.size(); ++i) {
            x.values()[i] /= unit;
            residual.values()[i] = problem.missing[i] != 0 ? 0 : residual.values()[i] / unit - x.values()[i];
        }
        svd = linalg::denseSvd(x);
        svd = linalg::truncate(svd, linalg::Wanted{.above = 1e-11 * svd.value(0)}.among(svd.values));
    }

    /// u_i' R v_i: how fast half the squared misfit falls as singular value i grows.
    double pull(int i) const {
        return linalg::dot(svd.u.column(i), linalg::product(residual, svd.v).column(i));
    }
};

} // namespace

class TheoryTest : public QObject {
    Q_OBJECT

private slots:
    void lpThresholdingIsTheGlobalMinimiser() {
        Random random(1);
        for (int trial = 0; trial < 400; ++trial) {
            const LpPenalty penalty{std::pow(10, random.uniform(-6, 3)), random.uniform(0.05, 0.95)};
            const double value = penalty.threshold() * std::pow(4, std::pow(random.uniform(-1, 1), 3));
            QVERIFY(beatsBruteForce(penalty.minimiser(value), value,
                                    [&](double x) { return penalty.weight * std::pow(x, penalty.p); }));
            QVERIFY(std::abs(LpPenalty::withThreshold(value, penalty.p).threshold() / value - 1) < 1e-12);
        }
    }

    void tl1ThresholdingIsTheGlobalMinimiser() {
        Random random(2);
        for (int trial = 0; trial < 600; ++trial) {
            const double a = std::pow(10, random.uniform(-3, 3));
            const double critical = a * a / (2 * (a + 1));
            const Tl1Penalty penalty{critical * (trial % 3 == 0 ? 1 : std::pow(10, random.uniform(-3, 3))),
                                     a};
            const double value = penalty.threshold() * std::pow(4, std::pow(random.uniform(-1, 1), 3));
            const double x = penalty.minimiser(value);
            QVERIFY(beatsBruteForce(x, value,
                                    [&](double at) { return penalty.weight * (a + 1) * at / (a + at); }));
            QVERIFY(x == 0 || x >= penalty.jump());
            QVERIFY(std::abs(penalty.minimiser(penalty.threshold()) - penalty.jump()) <=
                    1e-6 * penalty.threshold());
        }
    }

    void softThresholdingIsTheGlobalMinimiser() {
        const linalg::LowRank matrix{linalg::Matrix(4, 4), {5, 2, 1.5, 0.2}, linalg::Matrix(4, 4)};
        const linalg::LowRank lowered = linalg::softThreshold(matrix, 1.5);
        QCOMPARE(lowered.rank(), 2);
        for (int i = 0; i < matrix.rank(); ++i)
            QVERIFY(beatsBruteForce(lowered.value(i), matrix.value(i), [](double x) { return 1.5 * x; }));
    }

    // Lemma 3.5 of Yu and Zhang, and Theorem 4.3 of Lu, Zhang and Wu.
    void spgAndSmajorNeverGoUphill() {
        for (const char* svd : {"auto", "full"}) {
            for (const auto& trace : {traceOf(outlierProblem(60), "spg", {{"svd", svd}}),
                                      traceOf(noisyProblem(1), "spg", {{"svd", svd}}),
                                      traceOf(noisyProblem(2), "smajor", {{"svd", svd}, {"rank", 4.0}}),
                                      traceOf(gaussianProblem(70, 4, 0.5), "smajor",
                                              {{"svd", svd}, {"rank", 4.0}, {"p", 0.2}})}) {
                QVERIFY(trace.size() > 10);
                for (std::size_t k = 1; k < trace.size(); ++k)
                    QVERIFY(trace[k].objective <= trace[k - 1].objective * (1 + 1e-12));
            }
        }
    }

    // Test (32) of Lu and Zhang, with N = 10. The bound changes with lambda, so it marks the stages.
    void lineSearchStaysBelowItsRecentWorst() {
        for (const char* solver : {"irsvm-1", "irsvm-2", "npg"}) {
            const auto trace = traceOf(gaussianProblem(70, 6, 0.35), solver);
            int checked = 0;
            for (std::size_t k = 11; k < trace.size(); ++k) {
                if (trace[k - 11].bounds[0].value != trace[k].bounds[0].value)
                    continue;
                const auto recent = std::span(trace).subspan(k - 11, 11);
                QVERIFY(trace[k].objective <=
                        std::ranges::max(recent, {}, &IterationRecord::objective).objective);
                ++checked;
            }
            QVERIFY(checked > 20);
        }
    }

    // Condition (8) of Lu and Zhang.
    void schattenSolversEndAtStationaryPoints() {
        const Completion problem = noisyProblem(3);
        for (const char* solver : {"irsvm-1", "irsvm-2", "npg"}) {
            for (const double p : {0.2, 0.5, 0.8}) {
                constexpr double lambda = 0.2;
                const Solution solution =
                    complete(problem, solver, {{"lambda", lambda}, {"p", p}, {"tolerance", 1e-10}});
                QVERIFY(solution.summary.stopReason == StopReason::Converged);
                const Examined x(problem, solution);
                QCOMPARE(x.svd.rank(), 4);
                for (int i = 0; i < x.svd.rank(); ++i)
                    QVERIFY(std::abs(2 * x.pull(i) / (lambda * p * std::pow(x.svd.values[i], p - 1)) - 1) <
                            1e-3);
            }
        }
    }

    void apgMeetsTheConditionsOfAConvexMinimum() {
        const Completion problem = noisyProblem(4);
        constexpr double lambda = 0.1;
        const Examined x(problem, complete(problem, "apg", {{"lambda", lambda}, {"tolerance", 1e-12}}));
        QVERIFY(x.svd.rank() >= 4);
        QVERIFY(linalg::denseSvd(x.residual).value(0) <= lambda * 1.001);
        for (int i = 0; i < x.svd.rank(); ++i)
            QVERIFY(std::abs(x.pull(i) / lambda - 1) < 1e-3);
    }

    void guaranteedBoundsHoldAtTheSolutions() {
        const std::pair<const char*, ParameterValues> runs[] = {{"spg", {{"lambda", 100.0}, {"nu", 0.01}}},
                                                                {"smajor", {}},
                                                                {"smajor", {{"lambda", 1e-4}, {"rank", 8.0}}},
                                                                {"ts1-s1", {{"a", 0.01}, {"rank", 4.0}}},
                                                                {"irsvm-1", {{"lambda", 0.2}}},
                                                                {"irsvm-2", {{"lambda", 0.2}}},
                                                                {"npg", {{"lambda", 0.2}}},
                                                                {"irsvm-1", {}},
                                                                {"irsvm-2", {}},
                                                                {"npg", {}}};
        for (const Completion& problem : {noisyProblem(5), sampled(syntheticPicture(64, 48), 0.6)}) {
            for (const auto& [solver, values] : runs) {
                const Solution solution = complete(problem, solver, values);
                const IterationRecord& last = solution.summary.last;
                const linalg::Vector spectrum = Examined(problem, solution).svd.values;
                QVERIFY2(!spectrum.empty() && std::ssize(spectrum) == last.rank, solver);
                QVERIFY2(linalg::norm(linalg::addScaled(spectrum, -1, last.singularValues)) < 1e-8, solver);
                QVERIFY2(last.bounds[0].kind == LowerBound::Kind::Guaranteed && last.bounds[0].value > 0,
                         solver);
                for (const LowerBound& bound : last.bounds)
                    QVERIFY2(bound.kind != LowerBound::Kind::Guaranteed ||
                                 spectrum.back() >= bound.value * (1 - 1e-9),
                             solver);
            }
        }
    }

    void spgSaysWhenItsBoundIsNotProven() {
        // There are 50^2 known entries.
        const Completion problem = gaussianProblem(100, 2, 0.25);
        const auto kindAt = [&](double nu) {
            return complete(problem, "spg", {{"lambda", 50.0}, {"nu", nu}, {"max-iterations", 1.0}})
                .summary.last.bounds[0]
                .kind;
        };
        QVERIFY(kindAt(0.99) == LowerBound::Kind::Guaranteed);
        QVERIFY(kindAt(1.01) == LowerBound::Kind::NotGuaranteed);
    }
};

QTEST_APPLESS_MAIN(TheoryTest)
#include "theory_test.moc"
