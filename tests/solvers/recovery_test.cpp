#include "tests/support/completion.h"
#include "tests/support/pictures.h"

#include <lacuna/imaging/compose.h>
#include <lacuna/imaging/metrics.h>
#include <lacuna/io/image_file.h>
#include <lacuna/pipeline/registry.h>

#include <QTest>

#include <cmath>

using namespace lacuna;
using namespace lacuna::test;

namespace {

/// Every `step`th pixel of a plane.
Image thinned(const Plane& plane, int step, int z = 0) {
    Plane result({plane.width() / step, plane.height() / step});
    for (int y = 0; y < result.height(); ++y) {
        for (int x = 0; x < result.width(); ++x)
            result(x, y) = plane(x * step, y * step, z);
    }
    return Image(result);
}

Image camera(int step) {
    return thinned(readUnitPicture(samplePath("camera.png")).plane(), step);
}

Image filledWithTheMean(const Completion& problem) {
    Plane plane = problem.truth.plane();
    double sum = 0;
    for (const double value : plane.values())
        sum += value;
    std::ranges::fill(plane.values(), sum / static_cast<double>(plane.size()));
    Image image(plane);
    copyKnown(problem.data, problem.missing, image);
    return image;
}

} // namespace

class RecoveryTest : public QObject {
    Q_OBJECT

private slots:
    void recoversThePapersMatrices_data() {
        QTest::addColumn<QString>("solver");
        QTest::addColumn<int>("size");
        QTest::addColumn<int>("rank");
        QTest::addColumn<double>("ratio");
        QTest::addColumn<ParameterValues>("values");
        QTest::addColumn<double>("limit");
        const auto add = [](const char* solver, int size, int rank, double ratio,
                            const ParameterValues& values, double limit) {
            QTest::addRow("%s, n %d, rank %d, %s", solver, size, rank,
                          values.empty() ? "defaults" : values.begin()->first.c_str())
                << solver << size << rank << ratio << values << limit;
        };
        for (const int rank : {5, 10, 20}) {
            add("smajor", 1000, rank, 0.39, {{"rank", 1.0 * rank}}, 1e-4);
            add("smajor", 1000, rank, 0.39, {}, 1e-4);
        }
        add("ts1-s1", 100, 14, 0.4, {{"rank", 14.0}}, 1e-3);
        add("ts1-s2", 100, 18, 0.4, {{"rank", 18.0}}, 1e-3);
        add("ts1-s2", 1000, 30, 0.3, {{"rank", 30.0}}, 1e-5);
        for (const int rank : {10, 11, 12}) {
            const int overestimate = 3 * rank / 2;
            add("ts1-s1", 100, rank, 0.4, {{"max-rank", 1.0 * overestimate}}, 1e-3);
            add("ts1-s1", 100, rank, 0.4, {}, 1e-3);
        }
        for (const char* solver : {"irsvm-1", "irsvm-2", "npg"})
            add(solver, 200, 15, 0.2, {}, 1e-3);
        // Figure 1 of Lu and Zhang, where the unknowns are 90% of the known entries.
        add("irsvm-2", 200, 19, 0.2, {}, 1e-3);
        for (const char* solver : {"spg", "smajor", "ts1-s1", "ts1-s2", "svt", "apg", "fpca", "sirls",
                                   "irucl-q", "lmafit", "iht", "optspace"})
            add(solver, 120, 4, 0.5, {}, 1e-3);
    }
    void recoversThePapersMatrices() {
        QFETCH(QString, solver);
        QFETCH(int, size);
        QFETCH(int, rank);
        QFETCH(double, ratio);
        QFETCH(ParameterValues, values);
        QFETCH(double, limit);
        const Completion problem = gaussianProblem(size, rank, ratio);
        const Solution solution = complete(problem, solver.toStdString(), values);
        QVERIFY(solution.summary.stopReason == StopReason::Converged);
        QCOMPARE(solution.summary.last.rank.value(), rank);
        QCOMPARE_LT(relativeError(solution.image, problem.truth), limit);
    }

    void findsARankBehindALargeMean() {
        Plane plane = gaussianProblem(120, 4, 1).truth.plane();
        for (double& value : plane.values())
            value += 50;
        const Completion problem = sampled(Image(plane), 0.5);
        for (const char* solver : {"spg", "smajor", "ts1-s1", "ts1-s2", "irsvm-1", "irsvm-2", "npg", "apg",
                                   "sirls", "irucl-q", "lmafit", "iht", "optspace"}) {
            const Solution solution = complete(problem, solver);
            QVERIFY2(solution.summary.last.rank == 5 && rmse(solution.image, problem.truth) < 1e-3, solver);
        }
    }

    void leavesOutNoiseThatItIsToldOf() {
        Completion problem = withRelativeNoise(gaussianProblem(120, 4, 0.5), 0.05);
        problem.noise = NoiseLevel{0.05 * 2};
        for (const char* solver : {"smajor", "ts1-s1", "ts1-s2", "irsvm-1", "irsvm-2", "npg"}) {
            const Solution solution = complete(problem, solver);
            QVERIFY2(solution.summary.last.rank == 4 && relativeError(solution.image, problem.truth) < 0.025,
                     solver);
        }
    }

    void seesThroughANoiseEstimateMadeForPictures() {
        Completion problem = gaussianProblem(200, 15, 0.2);
        problem.noise = estimateNoise(problem.data, problem.missing);
        for (const char* solver : {"ts1-s1", "irsvm-2", "npg"})
            QVERIFY2(relativeError(complete(problem, solver).image, problem.truth) < 1e-3, solver);
    }

    void recoversAPhotographOfLowRank() {
        const Completion problem = sampled(cutToRank(camera(2), 15), 0.35);
        for (const char* solver : {"irsvm-1", "irsvm-2", "npg"})
            QVERIFY2(relativeError(complete(problem, solver).image, problem.truth) < 1e-3, solver);
        // A fit with the right subspaces would keep about 0.6 of the noise.
        const Solution denoised = complete(withRelativeNoise(problem, 0.02), "ts1-s2", {{"rank", 15.0}});
        QCOMPARE_LT(relativeError(denoised.image, problem.truth), 0.02);
    }

    void spgBeatsLeastSquaresOnOutliers() {
        const Completion problem = outlierProblem(150);
        const auto errorOf = [&](const char* solver) {
            return rmse(complete(problem, solver).image, problem.truth);
        };
        QCOMPARE_LT(errorOf("spg"), 0.75 * std::min(errorOf("svt"), errorOf("apg")));
    }

    void thePartialSvdIsAsAccurateAsTheFullOne() {
        const Completion problem = withRelativeNoise(gaussianProblem(90, 4, 0.5), 0.02);
        const std::pair<const char*, ParameterValues> runs[] = {{"spg", {}},
                                                                {"smajor", {}},
                                                                {"ts1-s1", {}},
                                                                {"ts1-s2", {}},
                                                                {"irsvm-1", {{"lambda", 0.1}}},
                                                                {"irsvm-2", {{"lambda", 0.1}}},
                                                                {"npg", {{"lambda", 0.1}}},
                                                                {"svt", {{"max-iterations", 100.0}}},
                                                                {"apg", {}},
                                                                {"fpca", {{"lambda", 0.05}}},
                                                                {"sirls", {{"rank", 4.0}}},
                                                                {"irucl-q", {}},
                                                                {"iht", {}}};
        for (auto [solver, values] : runs) {
            const double fast = rmse(complete(problem, solver, values).image, problem.truth);
            values["svd"] = "full";
            QVERIFY2(fast < 1.05 * rmse(complete(problem, solver, values).image, problem.truth), solver);
        }
    }

    void teleaShowsARoughFillBeforeALongRun() {
        const Completion problem = sampled(camera(2), 0.5);
        std::vector<double> errors;
        const Solution solution =
            complete(problem, "telea", {}, [&](const IterationRecord& record, const CurrentImage& image) {
                QVERIFY(!record.hasObjective);
                errors.push_back(rmse(image(), problem.truth));
            });
        QCOMPARE(std::ssize(errors), 2);
        QCOMPARE(errors[1], rmse(solution.image, problem.truth));
        QCOMPARE_LT(errors[0], 1.5 * errors[1]);
    }

    void picturesEndNearTheirBestIterate() {
        for (const Completion& problem : {sampled(camera(2), 0.2), sampled(camera(3), 0.5)}) {
            const auto errorOf = [&](Image image) {
                copyKnown(problem.data, problem.missing, image);
                return rmse(image, problem.truth);
            };
            for (const char* solver : {"irsvm-1", "irsvm-2", "npg", "ts1-s1", "svt", "smajor"}) {
                double least = INFINITY;
                const Solution solution =
                    complete(problem, solver, {}, [&](const IterationRecord&, const CurrentImage& image) {
                        least = std::min(least, errorOf(image()));
                    });
                QVERIFY2(20 * std::log10(errorOf(solution.image) / least) < 0.3, solver);
            }
        }
    }

    void everySolverRestoresRealPicturesAtItsDefaults() {
        const Plane brain = readImage(samplePath("brain.nii.gz")).image.plane();
        for (const Image& picture : {camera(4), thinned(brain, 1, brain.extent().depth / 2)}) {
            const Completion problem = sampled(picture, 0.5);
            const double flat = rmse(filledWithTheMean(problem), picture);
            for (const SolverSpec& solver : std::span(solverSpecs()).subspan(1)) {
                Solution solution = complete(problem, solver.id);
                copyKnown(problem.data, problem.missing, solution.image);
                QVERIFY2(rmse(solution.image, picture) < flat / 2, solver.id.c_str());
            }
        }
    }
};

QTEST_APPLESS_MAIN(RecoveryTest)
#include "recovery_test.moc"
