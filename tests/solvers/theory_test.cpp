#include "tests/solvers/examined.h"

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
        const linalg::LowRank matrix{linalg::Matrix::Identity(4, 4), linalg::Vector{{5, 2, 1.5, 0.2}},
                                     linalg::Matrix::Identity(4, 4)};
        const linalg::LowRank lowered = linalg::softThreshold(matrix, 1.5);
        QCOMPARE(lowered.rank(), 2);
        for (int i = 0; i < matrix.rank(); ++i)
            QVERIFY(beatsBruteForce(lowered.value(i), matrix.value(i), [](double x) { return 1.5 * x; }));
    }

    // Lemma 3.5 of Yu and Zhang, and Theorem 4.3 of Lu, Zhang and Wu.
    void spgAndSmajorNeverGoUphill() {
        for (const char* svd : {"auto", "full"}) {
            for (const auto& trace :
                 {traceOf(outlierProblem(60), "spg", {{"svd", svd}}),
                  traceOf(noisyProblem(1), "spg", {{"svd", svd}}),
                  traceOf(noisyProblem(2), "smajor", {{"svd", svd}, {"rank", 4.0}}),
                  traceOf(noisyProblem(2), "smajor", {{"svd", svd}, {"rank", 9.0}, {"lambda", 0.05}}),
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
};

QTEST_APPLESS_MAIN(TheoryTest)
#include "theory_test.moc"
