#include "tests/support/completion.h"
#include "tests/support/pictures.h"

#include <lacuna/imaging/compose.h>
#include <lacuna/imaging/metrics.h>
#include <lacuna/pipeline/registry.h>
#include <lacuna/support/error.h>
#include <lacuna/support/parallel.h>

#include <QTest>

#include <cmath>

using namespace lacuna;
using namespace lacuna::test;

namespace {

Image drawn(int width, int height, const std::function<double(int, int)>& value) {
    Plane plane({width, height});
    for (int y = 0; y < height; ++y) {
        for (int x = 0; x < width; ++x)
            plane(x, y) = value(x, y);
    }
    return Image(plane);
}

Image smooth(int width, int height, double scale = 1) {
    return drawn(width, height, [=](int x, int y) {
        return scale * (0.5 + 0.2 * std::sin(x / 9.0) + 0.2 * std::cos(y / 7.0));
    });
}

/// Whether the run ended by itself with a finite estimate in the layout of the data.
bool isSound(const Solution& solution, const Image& data) {
    const Image& image = solution.image;
    const StopReason reason = solution.summary.stopReason;
    if ((reason != StopReason::Converged && reason != StopReason::IterationLimit) ||
        image.extent() != data.extent() || image.type() != data.type() || image.channels() != data.channels())
        return false;
    for (int channel = 0; channel < image.channels(); ++channel) {
        const Plane plane = image.plane(channel);
        if (!std::ranges::all_of(plane.values(), [](double value) { return std::isfinite(value); }))
            return false;
    }
    return true;
}

std::string solverId() {
    QFETCH_GLOBAL(QString, id);
    return id.toStdString();
}

/// The error of the result as a user gets it, with the known pixels put back. NaN if it is not sound.
double errorOn(const Completion& problem) {
    Solution solution = complete(problem, solverId());
    if (!isSound(solution, problem.data))
        return NAN;
    copyKnown(problem.data, problem.missing, solution.image);
    return rmse(solution.image, problem.truth);
}

} // namespace

/// Every test runs once for each solver in the registry.
class ContractTest : public QObject {
    Q_OBJECT

private slots:
    void initTestCase_data() {
        QTest::addColumn<QString>("id");
        for (const SolverSpec& solver : solverSpecs())
            QTest::newRow(solver.id.c_str()) << solver.id.c_str();
    }

    void cleanup() { setThreadCount(0); }

    void reportsEachIteration() {
        const Completion problem = sampled(syntheticPicture(48, 40), 0.6);
        std::vector<IterationRecord> trace;
        Image latest;
        const Solution solution =
            complete(problem, solverId(), {}, [&](const IterationRecord& record, const CurrentImage& image) {
                trace.push_back(record);
                latest = image();
            });
        QVERIFY(isSound(solution, problem.data));
        QCOMPARE(solution.summary.last.iteration, std::ssize(trace));
        QVERIFY(latest.sameSamples(solution.image));
        int iteration = 0;
        for (const IterationRecord& record : trace) {
            QCOMPARE(record.iteration, ++iteration);
            QVERIFY(std::isfinite(record.objective) && std::isfinite(record.residual));
            QVERIFY(std::ranges::is_sorted(record.singularValues, std::greater()));
            QVERIFY(
                std::ranges::equal(record.bounds, trace[0].bounds, {}, &LowerBound::name, &LowerBound::name));
            for (const LowerBound& bound : record.bounds)
                QVERIFY(std::isfinite(bound.value) && !bound.note.empty());
        }
    }

    void saysWhatItDerived() {
        const SolverSpec& solver = solverSpec(solverId());
        if (!solver.traits.wholeMatrix)
            return;
        for (const double limit : {1.0, 300.0}) {
            const Summary summary =
                complete(sampled(smooth(30, 30), 0.6), solver.id, {{"max-iterations", limit}}).summary;
            for (const ParameterSpec& spec : solver.parameters)
                QVERIFY2(!spec.automatic || spec.variant == "published" ||
                             summary.derived.contains(spec.name),
                         spec.name.c_str());
        }
    }

    void refusesARankAboveItsOverestimate() {
        const SolverSpec& solver = solverSpec(solverId());
        if (std::ranges::count(solver.parameters, "max-rank", &ParameterSpec::name) == 0)
            return;
        QVERIFY_THROWS_NO_EXCEPTION(resolveParameters(solver, {{"rank", 5.0}, {"max-rank", 5.0}}));
        QVERIFY_THROWS_EXCEPTION(UsageError, resolveParameters(solver, {{"rank", 6.0}, {"max-rank", 5.0}}));
    }

    void doesNothingIfCancelledBeforehand() {
        std::stop_source source;
        source.request_stop();
        const Solution solution =
            complete(sampled(smooth(40, 40), 0.5), solverId(), {}, {}, source.get_token());
        QVERIFY(solution.summary.stopReason == StopReason::Cancelled);
        QCOMPARE(solution.summary.last.iteration, 0);
    }

    void takesNoStepAfterACancel() {
        const Completion problem = sampled(syntheticPicture(48, 40), 0.6);
        std::stop_source source;
        int steps = 0;
        const auto cancel = [&](const IterationRecord&, const CurrentImage&) {
            ++steps;
            source.request_stop();
        };
        const Solution solution = complete(problem, solverId(), {}, cancel, source.get_token());
        QCOMPARE(steps, 1);
        QVERIFY(solution.summary.stopReason == StopReason::Cancelled || solution.summary.last.progress == 1);
        QVERIFY(solution.image.extent() == problem.data.extent());
    }

    void givesTheSameBitsOnAnyNumberOfThreads() {
        const Completion problem = sampled(syntheticPicture(270, 140), 0.7);
        ParameterValues values;
        if (solverSpec(solverId()).traits.wholeMatrix)
            values["max-iterations"] = 25.0;
        setThreadCount(1);
        const Image alone = complete(problem, solverId(), values).image;
        setThreadCount(3);
        QVERIFY(!alone.empty() && alone.sameSamples(complete(problem, solverId(), values).image));
    }

    void ignoresWhatMissingPixelsHold() {
        Completion problem = sampled(syntheticPicture(40, 32), 0.6);
        const Image fromNaN = complete(problem, solverId()).image;
        problem.data = problem.truth;
        QVERIFY(fromNaN.sameSamples(complete(problem, solverId()).image));
    }

    void fillsAnyShape() {
        // The mean in the holes would give 0.08 to 0.11. The picture has rank 2, which only whole-matrix
        // solvers use.
        const double limit = solverSpec(solverId()).traits.wholeMatrix ? 0.01 : 0.06;
        for (const auto& [width, height] : {std::pair{80, 1}, {1, 80}, {24, 130}, {130, 24}}) {
            // To a solver for tables one column is one variable, whose mean is all that can be known.
            if (solverId() != "ppca" || width > 1)
                QCOMPARE_LT(errorOn(sampled(smooth(width, height), 0.7)), limit);
        }
    }

    void survivesAlmostNoData() {
        for (const Completion& problem :
             {sampled(smooth(1, 1), 1), sampled(smooth(2, 2), 0.75), sampled(smooth(3, 7), 0.5),
              sampled(smooth(20, 20), 1.0 / 400), sampled(smooth(30, 30), 0.02)})
            QVERIFY(isSound(complete(problem, solverId()), problem.data));
    }

    void keepsAConstantImageConstant() {
        for (const double level : {0.0, 0.6, -300.0}) {
            for (const int height : {1, 48})
                QCOMPARE_LE(errorOn(sampled(drawn(48, height, [=](int, int) { return level; }), 0.6)),
                            1e-3 * std::abs(level));
        }
    }

    void fillsACheckerboard() {
        // Gray in the holes would give 0.27. A fill that ignores the pattern is wrong only along the edges.
        const double limit = solverSpec(solverId()).traits.wholeMatrix ? 0.01 : 0.17;
        QCOMPARE_LT(errorOn(sampled(drawn(64, 64, [](int x, int y) { return (x / 8 + y / 8) % 2; }), 0.7)),
                    limit);
    }

    void fillsAnEmptyRowAndColumn() {
        Completion problem = sampled(smooth(48, 48), 1);
        for (int i = 0; i < 48; ++i)
            problem.missing(i, 20) = problem.missing(i, 0) = problem.missing(31, i) = 1;
        // Zeros there would give 0.13.
        QCOMPARE_LT(errorOn(problem), 0.01);
    }

    void worksOnAnyScale() {
        const Image picture = syntheticPicture(48, 48);
        const auto errorAt = [&](double scale) {
            return errorOn(
                       sampled(drawn(48, 48, [&](int x, int y) { return scale * picture.at(x, y); }), 0.6)) /
                   scale;
        };
        const double usual = errorAt(1);
        for (const double scale : {1e-6, 1e6})
            QCOMPARE_LT(std::abs(errorAt(scale) / usual - 1), 0.15);
    }

    void restoresColourInItsOwnType() {
        Image colour({48, 40}, SampleType::Float64, 3);
        for (int channel = 0; channel < 3; ++channel)
            colour.setPlane(channel, smooth(48, 40, 1 - 0.3 * channel).plane());
        const Image truth = storedAs(colour, SampleType::UInt8);
        Completion problem{truth, truth, randomMask(truth.extent(), 0.6)};
        blank(problem.data, problem.missing);
        QCOMPARE_LT(errorOn(problem), 5.0);
    }

    void staysFiniteAtTheEndsOfEveryRange() {
        const SolverSpec& solver = solverSpec(solverId());
        Completion problem = withRelativeNoise(sampled(syntheticPicture(24, 20), 0.6), 0.05);
        problem.noise = NoiseLevel{0.025};
        for (const ParameterSpec& spec : solver.parameters) {
            if (spec.kind == ParameterSpec::Kind::Choice || spec.variant == "published")
                continue;
            for (const double value : {spec.minimum, spec.maximum})
                QVERIFY2(isSound(complete(problem, solver.id, {{spec.name, value}}), problem.data),
                         spec.name.c_str());
        }
    }
};

QTEST_APPLESS_MAIN(ContractTest)
#include "contract_test.moc"
