#include "tests/support/pictures.h"

#include <lacuna/pipeline/registry.h>
#include <lacuna/pipeline/run.h>
#include <lacuna/studies/sweep_summary.h>
#include <lacuna/support/error.h>
#include <lacuna/support/parallel.h>
#include <lacuna/support/random.h>
#include <lacuna/support/text.h>

#include <QTest>

#include <algorithm>
#include <cmath>

using namespace lacuna;

namespace {

ImagePtr picture() {
    return std::make_shared<const Image>(test::storedAs(test::syntheticPicture(48, 40), SampleType::UInt8));
}

Inputs withoutReference(const ImagePtr& image, double keep = 0.7) {
    return {image, std::make_shared<const Mask>(test::randomMask(image->extent(), keep))};
}

SweepPlan planOf(const Recipe& recipe, const std::vector<std::string>& axes,
                 std::vector<std::uint64_t> seeds = {}) {
    Sweep request{.recipes = {recipe}, .seeds = std::move(seeds)};
    std::ranges::transform(axes, std::back_inserter(request.axes), parseSweepAxis);
    return planSweep(request);
}

SweepOutcome scored(double psnr) {
    return {{.psnr = psnr}, StopReason::Converged};
}

} // namespace

class SweepTest : public QObject {
    Q_OBJECT

private slots:
    void init() { setThreadCount(3); }

    void spacesValuesAsAUserWouldTypeThem() {
        const Recipe spg{.solver = "spg"};
        QCOMPARE(planOf(spg, {"keep=0.1:0.5:5"}).values[0], (std::vector{0.1, 0.2, 0.3, 0.4, 0.5}));
        QCOMPARE(planOf(spg, {"lambda=100:0.1:4:log"}).values[0], (std::vector{100.0, 10.0, 1.0, 0.1}));
        QCOMPARE(planOf(spg, {"max-iterations=1:3:9"}).values[0], (std::vector{1.0, 2.0, 3.0}));
        QCOMPARE(planOf(spg, {"nu=2:9:1"}).values[0], std::vector{2.0});
    }

    void namesWhatIsWrongWithARequest_data() {
        QTest::addColumn<QString>("axes");
        QTest::addColumn<QString>("cause");
        const auto row = [](const char* axes, const char* cause) { QTest::newRow(axes) << axes << cause; };
        row("lambda=1:2", "NAME=FROM:TO:STEPS");
        row("lambda=1:2:2.5", "NAME=FROM:TO:STEPS");
        row("lambda=1:nan:3", "NAME=FROM:TO:STEPS");
        row("lambda=1:2:0", "steps of lambda");
        row("radius=1:2:2", "radius");
        row("svd=1:2:2", "choice");
        row("keep=0.5:1.5:3", "1.5");
        row("denoise=0:0.1:3:log", "log scale");
        row("nu=1:2:2 nu=1:2:2", "twice");
        row("nu=1:2:2 mu=1:2:2 lambda=1:2:2", "one or two");
        row("nu=1:2:200 mu=1:2:200", "40000");
        row("noise-relative=0.1:0.2:2 noise-variance=0.1:0.2:2", "kinds of noise");
    }

    void namesWhatIsWrongWithARequest() {
        QFETCH(QString, axes);
        QFETCH(QString, cause);
        try {
            planOf({.solver = "spg"}, split(axes.toStdString(), ' '));
            QFAIL("it was accepted");
        } catch (const UsageError& error) {
            QVERIFY2(QString(error.what()).contains(cause), error.what());
        }
    }

    void aPointEqualsTheSingleRun_data() {
        QTest::addColumn<QString>("solver");
        for (const SolverSpec& solver : solverSpecs())
            QTest::newRow(solver.id.c_str()) << solver.id.c_str();
    }

    void aPointEqualsTheSingleRun() {
        QFETCH(QString, solver);
        const Inputs inputs{picture()};
        const Recipe base{.solver = solver.toStdString()};
        std::vector<ImagePtr> images(8);
        const SweepOutcomes outcomes =
            sweep(inputs, planOf(base, {"keep=0.4:0.7:2", "noise-variance=1e-4:1e-3:2:log"}, {5, 9}),
                  [&](std::size_t run, const SweepOutcome&, const ImagePtr& image) { images[run] = image; });

        const auto check = [&](std::size_t run, double keep, double variance, std::uint64_t seed) {
            Recipe recipe = base;
            recipe.damage = {Pattern::Random, keep, {Noise::Kind::Gaussian, variance}, seed};
            const Restoration single = restore(inputs, recipe);
            QVERIFY(images[run]->sameSamples(*single.image));
            QVERIFY(outcomes[run]->measures.psnr == single.scores->psnr);
            QVERIFY(outcomes[run]->measures.ssim == single.scores->ssim);
            QVERIFY(outcomes[run]->measures.iterations == single.summary.last.iteration);
        };
        check(1, 0.4, 1e-4, 9);
        check(6, 0.7, 1e-3, 5);
    }

    void holdsOutAnExactEvenShareOfTheKnownPixels() {
        const Mask missing = test::randomMask({100, 100}, 0.6);
        const Mask heldOut = chooseHeldOut(missing, 0.25, 1);
        const auto wanted = std::lround(0.25 * static_cast<double>(10'000 - countMissing(missing)));
        QCOMPARE(static_cast<long>(countMissing(heldOut)), wanted);
        for (std::size_t i = 0; i < missing.size(); ++i)
            QVERIFY(heldOut[i] == 0 || missing[i] == 0);
        const auto inTopHalf = std::ranges::count(heldOut.values().first(5000), 1);
        QVERIFY(std::abs(inTopHalf - wanted / 2) < 80);
        QVERIFY(heldOut == chooseHeldOut(missing, 0.25, 1));
        QVERIFY(heldOut != chooseHeldOut(missing, 0.25, 2));
        QCOMPARE(countMissing(chooseHeldOut(Mask({2, 1}), 0.01, 1)), 1U);
        QVERIFY_THROWS_EXCEPTION(Error, chooseHeldOut(Mask({1, 1}), 0.1, 1));
    }

    void scoresOnPixelsThatTheSolverDidNotSee() {
        const Inputs inputs = withoutReference(picture());
        const SweepPlan plan = planOf({.solver = "telea"}, {"radius=2:2:1"}, {4});
        const SweepMeasures measures = sweep(inputs, plan).front()->measures;

        const Mask heldOut = chooseHeldOut(*inputs.mask, 0.1, 4);
        Mask hidden = *inputs.mask;
        for (std::size_t i = 0; i < hidden.size(); ++i)
            hidden[i] |= heldOut[i];
        const Plane truth = inputs.image->plane();
        const Plane found =
            restore(Inputs{inputs.image, std::make_shared<const Mask>(hidden)}, plan.runs[0].recipe)
                .image->plane();
        double meanSquare = 0;
        for (std::size_t i = 0; i < truth.size(); ++i)
            meanSquare += heldOut[i] * std::pow(found[i] - truth[i], 2) / double(countMissing(heldOut));
        QCOMPARE(*measures.psnr, 10 * std::log10(255 * 255 / meanSquare));
        QVERIFY(!measures.ssim);
    }

    void heldOutScoringFindsTheRankOfANoisyMatrix() {
        Random random(3);
        Plane factors({120, 4});
        std::ranges::generate(factors.values(), [&] { return random.normal(); });
        Plane noisy({60, 60});
        for (int cell = 0; cell < 3600; ++cell) {
            noisy[cell] = 0.3 * random.normal();
            for (int k = 0; k < 4; ++k)
                noisy[cell] += factors(cell % 60, k) * factors(60 + cell / 60, k);
        }
        const SweepPlan plan = planOf({.solver = "ts1-s2"}, {"rank=2:10:5"});
        const auto points = summarise(plan, sweep(withoutReference(std::make_shared<Image>(noisy)), plan));
        QCOMPARE(describeValues(plan, points[*bestPoint(points)].point), "rank=4");
    }

    void refusesSeedsThatWouldChangeNothing() {
        Inputs inputs = withoutReference(picture());
        inputs.reference = inputs.image;
        QVERIFY_THROWS_EXCEPTION(UsageError,
                                 sweep(inputs, planOf({.solver = "telea"}, {"radius=1:2:2"}, {1, 2})));
    }

    void aCancelKeepsTheFinishedRuns() {
        setThreadCount(1);
        std::stop_source stop;
        const auto stopAtThird = [&](std::size_t run, const SweepOutcome&, const ImagePtr&) {
            if (run == 2)
                stop.request_stop();
        };
        const SweepOutcomes outcomes =
            sweep(withoutReference(picture()), planOf({.solver = "telea"}, {"radius=1:8:8"}), stopAtThird,
                  stop.get_token());
        for (std::size_t run = 0; run < 8; ++run)
            QCOMPARE(outcomes[run].has_value(), run <= 2);
    }

    void aFailedRunDoesNotStopTheOthers() {
        SweepPlan plan = planOf({.solver = "telea"}, {"radius=1:3:3"});
        plan.runs[1].recipe.parameters["radius"] = 1e6;
        const SweepOutcomes outcomes = sweep(withoutReference(picture()), plan);
        QVERIFY(outcomes[0]->measures.psnr && outcomes[2]->measures.psnr);
        QVERIFY(outcomes[1]->stopReason == StopReason::Failed && !outcomes[1]->measures.psnr);
        QVERIFY(outcomes[1]->error.find("radius") != std::string::npos);
    }

    void theBestPointHasTheHighestMeanOverAllItsSeeds() {
        const SweepPlan plan = planOf({.solver = "telea"}, {"radius=1:4:4"}, {1, 2});
        const auto points = summarise(plan, {scored(10), scored(30), scored(21), scored(23), scored(50),
                                             std::nullopt, scored(60), SweepOutcome()});
        QCOMPARE(*bestPoint(points), 1U);
        QCOMPARE(*points[0].mean.psnr, 20.0);
        QCOMPARE(*points[0].lowest.psnr, 10.0);
        QCOMPARE(*points[0].highest.psnr, 30.0);
    }

    void writesARowForEachEndedRun() {
        const SweepPlan plan = planOf({.solver = "ts1-s2"}, {"rank=2:4:3"}, {7});
        const SweepOutcomes outcomes = {SweepOutcome{{25.5, {}, 2, 40, 0.25}, StopReason::Converged},
                                        std::nullopt, SweepOutcome{.error = "=1+1, twice"}};
        QCOMPARE(sweepCsv(plan, outcomes, true),
                 "rank,psnr,ssim,result_rank,iterations,seconds,solver,seed,scored_on,stop_reason,error\n"
                 "2,25.5,,2,40,0.25,ts1-s2,7,held_out,converged,\n"
                 "4,,,,,,ts1-s2,7,held_out,failed,\"'=1+1, twice\"\n");
    }
};

QTEST_APPLESS_MAIN(SweepTest)
#include "sweep_test.moc"
