#include "tests/solvers/examined.h"
#include "tests/support/marks.h"
#include "tests/support/pictures.h"

#include <lacuna/imaging/metrics.h>
#include <lacuna/linalg/dense_svd.h>
#include <lacuna/pipeline/decomposition.h>
#include <lacuna/pipeline/run.h>
#include <lacuna/support/error.h>

#include <QTest>

using namespace lacuna;
using namespace lacuna::test;
using linalg::Matrix;
using linalg::Vector;

namespace {

Matrix denseOf(const Image& image) {
    Matrix matrix(image.width(), image.height());
    image.read(0, 0, linalg::entries(matrix));
    return matrix;
}

/// A problem as the papers write it: P_Omega(M), and 1 on Omega.
struct Dense {
    Matrix known;
    Matrix omega;

    explicit Dense(const Completion& problem)
        : known(denseOf(problem.data).unaryExpr([](double value) { return std::isnan(value) ? 0 : value; })),
          omega(denseOf(problem.data).unaryExpr([](double value) { return std::isnan(value) ? 0.0 : 1.0; })) {
    }

    Matrix residual(const Matrix& x) const { return known - omega.cwiseProduct(x); }
};

Matrix withValues(const Matrix& matrix, const std::function<double(const Vector&, int)>& rule) {
    const linalg::LowRank svd = linalg::denseSvd(matrix);
    return linalg::toDense(linalg::shrink(svd, [&](int index, double) { return rule(svd.values, index); }));
}

Solution published(const Completion& problem, const char* solver, ParameterValues values,
                   const OnIteration& watch = {}) {
    values["variant"] = "published";
    return complete(problem, solver, values, watch);
}

/// The first iterates, with the dense SVD.
std::vector<Matrix> iterates(const Completion& problem, const char* solver, ParameterValues values,
                             double count) {
    values.insert({{"svd", "full"}, {"max-iterations", count}});
    std::vector<Matrix> all;
    published(problem, solver, values,
              [&](const IterationRecord&, const CurrentImage& image) { all.push_back(denseOf(image())); });
    return all;
}

bool claimsABound(const Summary& summary) {
    return std::ranges::count(summary.last.bounds, LowerBound::Kind::Guaranteed, &LowerBound::kind) > 0;
}

Restoration onPhotograph(const char* solver, const ParameterValues& values) {
    return restore(Inputs{std::make_shared<const Image>(samplePart("camera.png", {150, 60}, {160, 140}))},
                   {.damage = Damage(), .solver = solver, .parameters = values});
}

} // namespace

/// The algorithms as they are printed, against dense transcriptions of their formulas, and what follows a
/// run.
class PublishedTest : public QObject {
    Q_OBJECT

private slots:
    void smajorGivesItsTable3() {
        const Completion problem = gaussianProblem(1000, 10, 0.39);
        const Solution solution = published(problem, "smajor", {{"rank", 10.0}});
        // The paper has 48 iterations and 2.0e-5.
        QCOMPARE(solution.summary.last.iteration, 49);
        const double error = relativeError(solution.image, problem.truth);
        QVERIFY(error > 1e-5 && error < 6e-5);
    }

    void smajorFollowsUpdate39() {
        const Completion problem = gaussianProblem(30, 2, 0.6);
        const Dense data(problem);
        const std::vector<Matrix> found = iterates(problem, "smajor", {{"rank", 2.0}}, 15);
        const double nu = 6.5 - 1e-4 * (30 - 1000) * 0.5;
        double tau = std::sqrt(0.5 / 4) * std::pow(data.known.norm(), 1.5) * std::pow(data.omega.sum(), 0.25);
        double epsilon = 10;
        for (std::size_t k = 1; k < found.size(); ++k) {
            epsilon *= nu / (nu + 1);
            tau = std::max(tau / 10, 1e-6);
            const Matrix& x = found[k - 1];
            const linalg::LowRank svd = linalg::denseSvd(x);
            const Vector eta = (svd.values.array().square() + epsilon * epsilon).pow(-0.75);
            const double rho = nu * eta.sum();
            const Matrix z = x - svd.u * eta.asDiagonal() * svd.u.transpose() * x / rho;
            const Matrix next = withValues(z + data.residual(z) / (1 + tau * rho),
                                           [](const Vector& s, int i) { return i < 2 ? s[i] : 0; });
            QCOMPARE_LT((found[k] - next).norm(), 1e-9 * next.norm());
        }
    }

    void ts1FollowsItsAlgorithms_data() {
        QTest::addColumn<int>("scheme");
        QTest::newRow("fixed lambda") << 0;
        QTest::newRow("s1") << 1;
        QTest::newRow("s2") << 2;
    }

    void ts1FollowsItsAlgorithms() {
        QFETCH(int, scheme);
        const Completion problem = gaussianProblem(30, 3, 0.6);
        const Dense data(problem);
        Matrix x = data.known;
        const ParameterValues values =
            scheme == 0 ? ParameterValues{{"lambda", 8.0}} : ParameterValues{{"rank", 3.0}};
        for (const Matrix& found : iterates(problem, scheme == 2 ? "ts1-s2" : "ts1-s1", values, 12)) {
            x = withValues(x + 0.99 * data.residual(x), [&](const Vector& s, int i) {
                double a = 1;
                double weight = scheme == 0     ? 8 * 0.99
                                : s[3] <= a / 2 ? a * s[3] / (a + 1)
                                                : std::pow(a + 2 * s[2], 2) / (8 * (a + 1));
                if (scheme == 2) {
                    weight = 2 * s[3] * s[3] / (1 + 2 * s[3]);
                    a = weight + std::sqrt(weight * weight + 2 * weight);
                }
                if (scheme == 0 ? s[i] < std::sqrt(2 * weight * (a + 1)) - a / 2 : i >= 3)
                    return 0.0;
                const double phi = std::acos(1 - 27 * weight * a * (a + 1) / (2 * std::pow(a + s[i], 3)));
                return 2 * (a + s[i]) * std::cos(phi / 3) / 3 - 2 * a / 3 + s[i] / 3;
            });
            QCOMPARE_LT((found - x).norm(), 1e-8 * x.norm());
        }
    }

    void irsvmFollowsAlgorithm1() {
        const Completion problem = gaussianProblem(30, 2, 0.6);
        const Dense data(problem);
        const auto objective = [&](const Matrix& x, int k) {
            return data.residual(x).squaredNorm() +
                   10 * (linalg::singularValuesOf(x).array() + std::pow(0.5, k)).sqrt().sum();
        };
        Matrix x = data.known;
        double worst = objective(x, 0);
        double curvature = 1;
        int k = 0;
        for (const Matrix& found : iterates(problem, "irsvm-1", {}, 9)) {
            const Vector weights = (linalg::singularValuesOf(x).array() + std::pow(0.5, k++)).rsqrt();
            Matrix next;
            for (;; curvature *= 2) {
                next = withValues(x + 2 * data.residual(x) / curvature,
                                  [&](const Vector& s, int i) { return s[i] - 5 * weights[i] / curvature; });
                if (objective(next, k) <= worst - 5e-5 * (next - x).squaredNorm())
                    break;
            }
            curvature = std::clamp(
                2 * data.omega.cwiseProduct(next - x).squaredNorm() / (next - x).squaredNorm(), 0.01, 1.0);
            worst = std::max(worst, objective(x = next, k));
            QCOMPARE_LT((found - x).norm(), 1e-7 * x.norm());
        }
    }

    void spgTakesTheStepOfTheorem33() {
        const Completion problem = gaussianProblem(30, 2, 0.8);
        const Dense data(problem);
        // This alpha has mu fall at every step, and test (3.16) holds at gamma = 2.7.
        const std::vector<Matrix> found = iterates(problem, "spg", {{"alpha", 1e12}, {"nu", 8.0}}, 8);
        for (std::size_t k = 1; k < found.size(); ++k) {
            const double mu = 8 / std::pow(k + 1, 0.8);
            const Matrix& x = found[k - 1];
            const Vector before = linalg::singularValuesOf(x);
            const Matrix next = withValues(
                x + data.residual(x).cwiseMax(-mu).cwiseMin(mu) / 2.7,
                [&](const Vector& s, int i) { return before[i] >= 8 ? s[i] : s[i] - 20 * mu / 2.7 / 8; });
            QCOMPARE_LT((found[k] - next).norm(), 1e-9 * next.norm());
        }
    }

    void thePartialSvdLeadsToTheSameRecovery() {
        const Completion problem = gaussianProblem(120, 4, 0.5);
        for (const char* solver : {"ts1-s1", "ts1-s2", "irsvm-1", "irsvm-2", "npg"}) {
            const ParameterValues values =
                solver[0] == 't' ? ParameterValues{{"rank", 4.0}} : ParameterValues();
            const Solution solution = published(problem, solver, values);
            QVERIFY2(solution.summary.stopReason != StopReason::Failed &&
                         relativeError(solution.image, problem.truth) < 1e-4,
                     solver);
        }
    }

    void aStallOrADivergenceIsToldAndClaimsNoBound() {
        const Summary stalled = published(gaussianProblem(60, 10, 0.4), "smajor", {{"rank", 10.0}}).summary;
        QVERIFY(stalled.stopCriterion == StopCriterion::Stall && !claimsABound(stalled));
        QVERIFY(stalled.notes.at(0).find("stalled") != std::string::npos);
        const Summary diverged =
            published(gaussianProblem(40, 2, 0.9), "ts1-s2", {{"rank", 2.0}, {"step", 4.0}}).summary;
        QVERIFY(diverged.stopReason == StopReason::Failed && !claimsABound(diverged));
        QVERIFY(diverged.message.find("diverges") != std::string::npos);
        for (const char* solver : {"ts1-s1", "npg"})
            QVERIFY(!claimsABound(
                published(gaussianProblem(40, 2, 0.5), solver, {{"max-iterations", 3.0}}).summary));
    }

    void survivesDataThatSayNothing() {
        for (const char* solver : {"spg", "smajor", "ts1-s1", "ts1-s2", "irsvm-1", "irsvm-2", "npg"}) {
            for (const Completion& problem :
                 {sampled(Image(Plane({9, 7})), 0.5), sampled(Image(Plane({1, 1}, 3)), 1),
                  sampled(Image(Plane({20, 1}, 1e6)), 0.5)}) {
                for (const char* limit : {"off", "on"}) {
                    const Summary summary = published(problem, solver, {{"to-limit", limit}}).summary;
                    QVERIFY2(summary.stopReason != StopReason::Failed,
                             (solver + (": " + summary.message)).c_str());
                }
            }
        }
    }

    void theLimitOnAPhotographHasABoundInSight() {
        for (const char* solver : {"smajor", "irsvm-1", "irsvm-2", "npg"}) {
            const Restoration usual = onPhotograph(solver, {});
            const Restoration result = onPhotograph(solver, {{"to-limit", "on"}});
            const IterationRecord& last = result.summary.last;
            const LowerBound& bound = last.bounds[mainBound(last)];
            QVERIFY2(!claimsABound(usual.summary) && bound.kind == LowerBound::Kind::Guaranteed, solver);
            QVERIFY2(last.singularValues.back() > bound.value &&
                         last.singularValues.back() < 15 * bound.value,
                     solver);
            QVERIFY2(result.summary.derived.at("lambda") == usual.summary.derived.at("lambda"), solver);
            QCOMPARE_LT(*last.stationarity, *usual.summary.last.stationarity / 10);
        }
    }

    void theLimitIsStationaryForAllKnownPixels() {
        const Completion problem = sampled(syntheticPicture(80, 64), 0.5);
        const Solution solution = complete(problem, "npg", {{"to-limit", "on"}});
        const double lambda = std::get<double>(solution.summary.derived.at("lambda"));
        QCOMPARE_LT(Examined(problem, solution).relativeImbalance([&](double value) {
            return lambda / 4 / std::sqrt(value);
        }),
                    5e-3);
    }

    void spgNamesParametersThatMeetItsCondition() {
        const Restoration usual = onPhotograph("spg", {});
        ParameterValues values = usual.summary.parametersForBound;
        QVERIFY(!claimsABound(usual.summary) && usual.summary.derived.at("start") == ParameterValue("mean"));
        values["to-limit"] = "on";
        const Summary proven = onPhotograph("spg", values).summary;
        QVERIFY(claimsABound(proven) && proven.parametersForBound.empty() && proven.last.rank > 3);
        QCOMPARE_GE(proven.last.singularValues.back(), proven.last.bounds[0].value);
        values.erase("to-limit");
        QVERIFY(onPhotograph("spg", values).notes.at(0).find("from the data") != std::string::npos);
    }

    void aReturnToAnEarlierIterateIsMarked() {
        const Restoration result = onPhotograph("npg", {});
        QVERIFY(result.summary.stopCriterion == StopCriterion::HeldOut);
        QCOMPARE(result.trace.at(result.summary.last.returnsTo.value() - 1).record.singularValues,
                 result.summary.last.singularValues);
    }

    void irsvmGivesTheObjectiveThatNpgDoes() {
        const Completion problem = noisyProblem(2);
        const Solution solution = complete(problem, "irsvm-2", {{"lambda", 0.2}});
        const Examined x(problem, solution);
        const double objective = x.residual.squaredNorm() + 0.2 * x.svd.values.cwiseSqrt().sum();
        QCOMPARE_LT(std::abs(solution.summary.last.unsmoothedObjective.value() / objective - 1), 1e-6);
    }

    void theFactorsAndTheSparsePartAddUpToTheData() {
        Completion problem = sampled(syntheticPicture(40, 30), 0.8);
        std::ranges::fill(problem.missing.row(7), 1);
        const Recipe recipe{.solver = "spg", .denoise = {Denoise::Mode::Sigma, 0.05}};
        const Scene scene = prepare(
            {std::make_shared<const Image>(problem.truth), std::make_shared<const Mask>(problem.missing)},
            recipe);
        const Restoration result = restoreScene(scene, recipe);
        const auto factors = factorImages(result);
        const Matrix u = denseOf(factors[0].second).transpose();
        const Matrix v = denseOf(factors[2].second).transpose();
        const Matrix product = v * denseOf(factors[1].second).row(0).asDiagonal() * u.transpose();
        QVERIFY((u.transpose() * u).isIdentity(1e-9) && (v.transpose() * v).isIdentity(1e-9));
        QCOMPARE_LT((product - denseOf(*result.image)).norm(), 1e-9);
        const Image sparse = sparsePart(scene, result);
        QCOMPARE(sparse.at(3, 7), 0.0);
        for (int x = 0; x < 40; ++x)
            QCOMPARE_LT(std::abs(sparse.at(x, 9) -
                                 (problem.missing(x, 9) != 0 ? 0 : problem.truth.at(x, 9) - product(x, 9))),
                        1e-9);
        QVERIFY_THROWS_EXCEPTION(Error, factorImages(restoreScene(scene, {.solver = "telea"})));
    }
};

QTEST_APPLESS_MAIN(PublishedTest)
#include "published_test.moc"
