#include "tests/support/completion.h"

#include <lacuna/imaging/metrics.h>
#include <lacuna/support/random.h>

#include <QTest>

#include <cmath>

using namespace lacuna;
using namespace lacuna::test;

namespace {

/// Factors whose columns all have this correlation, as in Section 4.2 of Zhang, Yin and Xin.
Completion correlatedProblem(int rank, double correlation) {
    constexpr int size = 100;
    Random random(1);
    std::vector<std::vector<double>> rows(2 * size);
    for (std::vector<double>& row : rows) {
        const double shared = std::sqrt(correlation) * random.normal();
        for (int k = 0; k < rank; ++k)
            row.push_back(shared + std::sqrt(1 - correlation) * random.normal());
    }
    Plane plane({size, size});
    for (int i = 0; i < size * size; ++i) {
        for (int k = 0; k < rank; ++k)
            plane[i] += rows[i / size][k] * rows[size + i % size][k];
    }
    return sampled(Image(plane), 0.4);
}

/// Whole ratings from 1 to 5: a mean, four tastes and chance.
Completion ratings() {
    Random random(2);
    Plane plane = gaussianProblem(200, 4, 1).truth.plane();
    for (double& value : plane.values())
        value = std::clamp(std::round(3.5 + 0.4 * value + 0.7 * random.normal()), 1.0, 5.0);
    return sampled(Image(plane), 0.3);
}

/// The mean absolute error on the missing ratings, over their range.
double nmae(const Completion& problem, const char* solver) {
    const Plane found = complete(problem, solver, {{"rank", 5.0}}).image.plane();
    const Plane truth = problem.truth.plane();
    double sum = 0;
    for (std::size_t i = 0; i < found.size(); ++i)
        sum += problem.missing[i] != 0 ? std::abs(found[i] - truth[i]) : 0;
    return sum / static_cast<double>(countMissing(problem.missing)) / 4;
}

} // namespace

/// The baselines against what the four papers print for them.
class BaselinesTest : public QObject {
    Q_OBJECT

private slots:
    void reachThePublishedErrors_data() {
        QTest::addColumn<QString>("solver");
        QTest::addColumn<Completion>("problem");
        QTest::addColumn<ParameterValues>("values");
        QTest::addColumn<double>("published");
        const auto add = [](const char* source, const char* solver, const Completion& problem,
                            const ParameterValues& values, double published) {
            QTest::addRow("%s, %s", solver, source) << solver << problem << values << published;
        };
        add("TS1 Table 1", "sirls", gaussianProblem(100, 8, 0.4), {{"rank", 8.0}}, 1.31e-5);
        add("Smajor Table 3", "sirls", gaussianProblem(1000, 5, 0.39), {{"rank", 5.0}}, 3.39e-4);
        add("TS1 Table 1", "irucl-q", gaussianProblem(100, 14, 0.4), {{"rank", 14.0}}, 3.80e-5);
        add("TS1 Table 5", "irucl-q", gaussianProblem(100, 12, 0.4), {{"max-rank", 18.0}}, 2.51e-5);
        // A recovery is an error under 1e-3.
        add("IRSVM Figure 1", "irucl-q", gaussianProblem(200, 15, 0.2), {{"max-rank", 22.0}}, 5e-4);
        add("TS1 Table 1", "lmafit", gaussianProblem(100, 10, 0.4), {{"rank", 10.0}}, 3.54e-6);
        add("TS1 Table 2", "lmafit", gaussianProblem(1000, 30, 0.3), {{"rank", 30.0}}, 1.35e-6);
        add("TS1 Table 6", "fpca", correlatedProblem(5, 0.5), {}, 1.61e-5);
    }
    // On exact data the error shows where a run stops, and varies with the matrix by about a factor of two.
    void reachThePublishedErrors() {
        QFETCH(QString, solver);
        QFETCH(Completion, problem);
        QFETCH(ParameterValues, values);
        QFETCH(double, published);
        const double error =
            relativeError(complete(problem, solver.toStdString(), values).image, problem.truth);
        qInfo("%.2e, published %.2e", error, published);
        QCOMPARE_LT(error, 2 * published);
    }

    // Figure 3 of Yu and Zhang.
    void theL1MethodsLeadUnderOutliers() {
        const Completion problem = outlierProblem(150);
        const auto errorOf = [&](const char* solver) {
            return rmse(complete(problem, solver).image, problem.truth);
        };
        const double bayesian = errorOf("vbmf-l1");
        QCOMPARE_LT(errorOf("spg"), bayesian);
        QCOMPARE_LT(bayesian, 0.85 * std::min(errorOf("fpca"), errorOf("svt")));
    }

    // Table 5 of Lu, Zhang and Wu has them within 2% of Smajor on MovieLens. These ratings stand in for it.
    void predictRatingsAsWellAsSmajor() {
        const Completion problem = ratings();
        const double smajor = nmae(problem, "smajor");
        QCOMPARE_LT(smajor, 0.19);
        for (const char* solver : {"iht", "optspace", "sirls"}) {
            const double error = nmae(problem, solver);
            qInfo("%s: %.4f, smajor %.4f", solver, error, smajor);
            QVERIFY2(std::abs(error / smajor - 1) < 0.02, solver);
        }
    }

    // A fit that is told the true subspaces keeps the share FR of the noise's variance.
    void comeNearTheOracleUnderNoise() {
        const Completion problem = withRelativeNoise(gaussianProblem(300, 4, 0.3), 0.1);
        const double oracle = 0.1 * std::sqrt(4.0 * (600 - 4) / (0.3 * 300 * 300));
        for (const char* solver : {"optspace", "iht", "lmafit"})
            QVERIFY2(std::abs(relativeError(complete(problem, solver).image, problem.truth) / oracle - 1) <
                         0.1,
                     solver);
    }

    void vbmfSeesThroughGrossOutliers() {
        Completion problem = gaussianProblem(100, 4, 0.6);
        Random random(3);
        Plane plane = problem.data.plane();
        for (double& value : plane.values())
            value += random.uniform() < 0.1 ? random.uniform(-10, 10) : 0;
        problem.data.setPlane(0, plane);
        const Solution solution = complete(problem, "vbmf-l1", {{"rank", 4.0}, {"tolerance", 1e-9}});
        const double error = relativeError(solution.image, problem.truth);
        QCOMPARE_LT(error,
                    0.2 * relativeError(complete(problem, "iht", {{"rank", 4.0}}).image, problem.truth));
    }
};

QTEST_APPLESS_MAIN(BaselinesTest)
#include "baselines_test.moc"
