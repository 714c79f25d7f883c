#include <lacuna/linalg/dense_svd.h>
#include <lacuna/pipeline/known_rank.h>
#include <lacuna/pipeline/recover.h>
#include <lacuna/support/error.h>
#include <lacuna/support/random.h>

#include <QTest>

using namespace lacuna;
using linalg::Matrix;
using linalg::Vector;

namespace {

constexpr int rows = 14;
constexpr int columns = 10;

/// A matrix of rank 2, and Gaussian measurements of it whose map has this norm.
struct Sensing {
    Matrix map;
    Plane truth = randomMatrix({columns, rows}, 2, Factors::Gaussian, 3).plane();

    explicit Sensing(double norm, int count = 110) {
        Random random(1);
        map = Matrix::NullaryExpr(count, linalg::Index{rows} * columns, [&] { return random.normal(); });
        map *= norm / linalg::singularValuesOf(map)[0];
    }

    static LinearMap::Product times(const Matrix& matrix) {
        return [matrix](std::span<const double> given) {
            const Vector product = matrix * Vector::Map(given.data(), std::ssize(given));
            return std::vector(product.begin(), product.end());
        };
    }

    RecoveryProblem problem() const {
        return {{rows, columns, times(map), times(map.transpose())}, times(map)(truth.values())};
    }

    double errorOf(const Recovered& found) const {
        const auto vector = [](const Plane& plane) {
            return Vector::Map(plane.values().data(), std::ssize(plane));
        };
        return found.matrix.extent() == truth.extent()
                   ? (vector(found.matrix) - vector(truth)).norm() / vector(truth).norm()
                   : INFINITY;
    }
};

std::string refusal(const RecoveryProblem& problem, const char* solver = "npg",
                    const ParameterValues& values = {}) {
    int iterations = 0;
    try {
        recover(problem, solver, values, [&](const TracePoint&, const auto&) { ++iterations; });
    } catch (const Error& error) {
        return iterations == 0 ? error.what() : "it came too late";
    }
    return {};
}

} // namespace

class LinearMapTest : public QObject {
    Q_OBJECT

private slots:
    void recoversFromGaussianMeasurements() {
        const std::pair<const char*, ParameterValues> runs[] = {
            {"smajor", {{"rank", 2.0}, {"nu-rho", 40.0}}},
            {"ts1-s1", {{"rank", 2.0}}},
            {"ts1-s2", {{"rank", 2.0}}},
            {"irsvm-1", {}},
            {"irsvm-2", {{"first-lambda", 1.0}}},
            {"npg", {}},
            {"spg",
             {{"lambda", 3.0}, {"nu", 3.0}, {"mu", 1.0}, {"tolerance", 1e-6}, {"max-iterations", 3000.0}}}};
        const Sensing sensing(1);
        for (const auto& [solver, values] : runs) {
            const Recovered found = recover(sensing.problem(), solver, values);
            QVERIFY2(sensing.errorOf(found) < 2e-3,
                     (solver + (": " + std::to_string(sensing.errorOf(found)))).c_str());
            QCOMPARE(std::ssize(found.trace), found.summary.last.iteration);
            QVERIFY(found.factors.u.height() == rows && found.factors.v.height() == columns);
        }
        for (const double norm : {0.05, 30.0})
            QCOMPARE_LT(Sensing(norm).errorOf(recover(Sensing(norm).problem(), "ts1-s2", {{"rank", 2.0}})),
                        1e-3);
    }

    void theBoundsHaveTheNormOfTheMap() {
        for (const double norm : {0.5, 6.0}) {
            RecoveryProblem problem = Sensing(norm).problem();
            problem.map.norm = norm;
            Random random(4);
            for (double& value : problem.measured)
                value += 0.05 * norm * random.normal();
            const double lambda = 0.1 * norm * norm;
            for (const std::string solver : {"smajor", "irsvm-1", "irsvm-2", "npg"}) {
                ParameterValues values{{"lambda", lambda}, {"to-limit", "on"}};
                if (solver != "smajor")
                    values["first-lambda"] = lambda;
                const Recovered found = recover(problem, solver, values);
                const IterationRecord& last = found.summary.last;
                const LowerBound& bound = last.bounds[mainBound(last)];
                // Theorem 2.7, where tau is lambda p / 2 in Lu and Zhang's terms.
                const double tau = solver == "smajor" ? lambda : lambda / 4;
                QVERIFY2(bound.kind == LowerBound::Kind::Guaranteed && last.rank > 0, solver.c_str());
                QCOMPARE_LT(std::abs(bound.value / std::pow(tau / 2 / (norm * norm), 2.0 / 3) - 1), 1e-12);
                QCOMPARE_GT(singularValues(Image(found.matrix)).at(*last.rank - 1), bound.value);
            }
            const auto isProven = [&](double nu) {
                return recover(problem, "spg", {{"lambda", 50.0}, {"nu", nu}, {"max-iterations", 1.0}})
                    .summary.parametersForBound.empty();
            };
            QVERIFY(isProven(0.99 * 50 / (norm * std::sqrt(110))) &&
                    !isProven(1.01 * 50 / (norm * std::sqrt(110))));
        }
    }

    void hubersLossShrugsOffOutliers() {
        const Sensing sensing(1, 135);
        RecoveryProblem problem = sensing.problem();
        for (const int index : {5, 40, 77, 90})
            problem.measured[index] += 12;
        const double plain = sensing.errorOf(recover(problem, "npg", {{"lambda", 1.0}}));
        problem.loss = huberLoss(0.1);
        QCOMPARE_LT(sensing.errorOf(recover(problem, "npg", {{"lambda", 3.0}})), plain / 4);
    }

    void refusesWhatDoesNotFitBeforeTheRun() {
        const auto says = [](const std::string& message, const char* cause) {
            return message.find(cause) != std::string::npos && message.find('\n') == std::string::npos;
        };
        const RecoveryProblem good = Sensing(2).problem();
        const auto changed = [&](const std::function<void(RecoveryProblem&)>& change) {
            RecoveryProblem problem = good;
            change(problem);
            return problem;
        };
        QVERIFY(
            says(refusal(changed([](auto& problem) { problem.measured.pop_back(); })), "109 measurements"));
        QVERIFY(says(refusal(changed([](auto& problem) { problem.measured[3] = NAN; })), "finite"));
        QVERIFY(says(refusal(changed([](auto& problem) { problem.map.norm = 1; })), "norm is at least"));
        QVERIFY(says(
            refusal(changed([](auto& problem) { problem.map.adjoint = Sensing(3).problem().map.adjoint; })),
            "not that of the forward"));
        QVERIFY(says(refusal(changed([](auto& problem) {
                         problem.map.adjoint = [](auto) { return std::vector<double>(7); };
                     })),
                     "adjoint gives 7"));
        QVERIFY(
            says(refusal(changed([](auto& problem) { problem.map.rows = problem.map.columns = 1'000'000; })),
                 "memory"));
        QVERIFY(says(refusal(changed([](auto& problem) { problem.loss = absoluteLoss(); })), "smooth loss"));
        QVERIFY(says(refusal(changed([](auto& problem) { problem.loss = squaredLoss(); }), "spg"),
                     "slope is limited"));
        QVERIFY(says(refusal(changed([](auto& problem) { problem.loss = huberLoss(1); }), "smajor"),
                     "least squares"));
        QVERIFY(says(refusal(good, "svt"), "use spg"));
        QVERIFY(says(refusal(good, "npg", {{"variant", "tuned"}}), "sampled entries"));
    }

    void aCancelKeepsTheLatestIterate() {
        std::stop_source source;
        Plane latest;
        const auto watch = [&](const TracePoint& point, const std::function<Plane()>& iterate) {
            latest = iterate();
            if (point.record.iteration == 3)
                source.request_stop();
        };
        const Recovered found = recover(Sensing(1).problem(), "irsvm-1", {}, watch, source.get_token());
        QVERIFY(found.summary.stopReason == StopReason::Cancelled && found.trace.size() == 3 &&
                found.matrix == latest);
    }
};

QTEST_APPLESS_MAIN(LinearMapTest)
#include "linear_map_test.moc"
