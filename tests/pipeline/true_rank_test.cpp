#include "tests/support/pictures.h"

#include <lacuna/imaging/metrics.h>
#include <lacuna/imaging/value_range.h>
#include <lacuna/pipeline/run.h>
#include <lacuna/studies/sweep_summary.h>
#include <lacuna/studies/true_spectrum.h>
#include <lacuna/support/error.h>
#include <lacuna/support/text.h>

#include <QTest>

#include <algorithm>
#include <cmath>
#include <numbers>

using namespace lacuna;

namespace {

ImagePtr shared(Image image) {
    return std::make_shared<const Image>(std::move(image));
}

/// Cosines are orthonormal, so these weights are the singular values.
Image withSpectrum(const std::vector<double>& weights) {
    Plane plane({30, 20});
    const auto wave = [](int at, int length, std::size_t order) {
        return std::sqrt(2.0 / length) *
               std::cos(std::numbers::pi * (at + 0.5) * static_cast<double>(order + 1) / length);
    };
    for (std::size_t k = 0; k < weights.size(); ++k) {
        for (int cell = 0; cell < 600; ++cell)
            plane[cell] += weights[k] * wave(cell % 30, 30, k) * wave(cell / 30, 20, k);
    }
    return Image(plane);
}

Sweep sweepOf(const char* solver, const std::string& axes) {
    Sweep request{.recipes = {{.solver = solver}}};
    std::ranges::transform(split(axes, ' '), std::back_inserter(request.axes), parseSweepAxis);
    return request;
}

QString complaintOf(const Sweep& request, const Inputs& inputs = {}) {
    try {
        sweep(inputs, planSweep(request));
    } catch (const Error& error) {
        return error.what();
    }
    return "none";
}

} // namespace

class TrueRankTest : public QObject {
    Q_OBJECT

private slots:
    void theCutKeepsTheLargestTermsAndIsTheReference() {
        const Recipe recipe{.damage = Damage{.cutToRank = 2}, .solver = "ts1-s2"};
        const Scene scene = prepare({shared(withSpectrum({90, 40, 7, 3}))}, recipe);
        QCOMPARE_LT(relativeError(*scene.reference, withSpectrum({90, 40})), 1e-12);
        const double span = valueRange(*scene.damaged, scene.missing.get()).span();
        const std::vector<double> truth = trueSpectrum(scene);
        QCOMPARE(truth.size(), 2U);
        QCOMPARE_LT(std::abs(truth[0] * span - 90) + std::abs(truth[1] * span - 40), 1e-9);
        QCOMPARE_LT(restoreScene(scene, recipe).scores->relativeError, 1e-3);
        QVERIFY(recipeFromJson(toJson(recipe)) == recipe);
    }

    void theTrueSpectrumIsOnTheSolversScale() {
        Image colour({30, 20}, SampleType::Float64, 3);
        for (int channel = 0; channel < 3; ++channel)
            colour.setPlane(channel, withSpectrum({500.0 - 200 * channel, 100.0 + 150 * channel}).plane());
        const Recipe recipe{.damage = Damage{.keep = 0.8}, .solver = "ts1-s2"};
        const Scene scene = prepare({shared(colour)}, recipe);
        const std::vector<double> found = restoreScene(scene, recipe).summary.last.singularValues;
        const std::vector<double> truth = trueSpectrum(scene);
        QCOMPARE(truth.size(), 2U);
        for (std::size_t i = 0; i < truth.size(); ++i)
            QCOMPARE_LT(std::abs(found.at(i) / truth[i] - 1), 1e-3);
        QVERIFY(trueSpectrum(prepare({shared(colour)}, {})).empty());
    }

    void randomMatricesHaveTheirRankAndTheirFactorsMoments() {
        for (const auto& [factors, mean, variance] :
             {std::tuple{Factors::Gaussian, 0.0, 20.0},
              {Factors::Uniform, 0.2, 20 * (0.07 * 0.07 / 9 - 1e-4)}}) {
            const ImagePtr matrix = shared(randomMatrix({300, 200}, 20, factors, 5));
            QCOMPARE(trueSpectrum(prepare({matrix}, {.damage = Damage()})).size(), 20U);
            const Plane plane = matrix->plane();
            double squares = 0;
            for (const double value : plane.values())
                squares += (value - mean) * (value - mean);
            QCOMPARE_LT(std::abs(squares / 60'000 / variance - 1), 0.15);
            QVERIFY(matrix->sameSamples(randomMatrix({300, 200}, 20, factors, 5)));
            QVERIFY(!matrix->sameSamples(randomMatrix({300, 200}, 20, factors, 6)));
        }
    }

    void aPhaseDiagramIsOneSweep() {
        Sweep request = sweepOf("ts1-s2", "true-rank=2,10 keep=0.45,0.95");
        request.recipes[0].parameters["max-iterations"] = 400.0;
        request.matrix = MatrixModel{{30, 30}};
        request.rankHint = RankHint::Exact;
        request.seeds = {3, 4};
        const SweepPlan plan = planSweep(request);
        const SweepOutcomes outcomes = sweep({}, plan);
        std::vector<double> rates;
        for (const PointSummary& point : summarise(plan, outcomes))
            rates.push_back(*point.mean.success);
        // Rank 10 has 500 degrees of freedom, and 45% is 405 entries.
        QCOMPARE(rates, (std::vector{1.0, 1.0, 0.0, 1.0}));

        Recipe single{.damage = Damage{.keep = 0.45, .seed = 4}, .solver = "ts1-s2"};
        single.parameters = {{"rank", 10.0}, {"max-iterations", 400.0}};
        const Scores scores =
            *restore(Inputs{shared(randomMatrix({30, 30}, 10, Factors::Gaussian, 4))}, single).scores;
        QVERIFY(outcomes[5]->measures.relativeError == scores.relativeError);
        QVERIFY(sweepCsv(plan, outcomes, false)
                    .find("," + csvNumber(scores.relativeError) + "," + csvNumber(scores.rmse) + ",0\n") !=
                std::string::npos);
    }

    void anInputIsCutToEachTrueRankUpToItsOwn() {
        const Inputs inputs{shared(withSpectrum({90, 60, 40}))};
        Sweep request = sweepOf("ts1-s2", "true-rank=1:3:3");
        request.recipes[0].damage = {.keep = 0.8};
        const SweepOutcomes outcomes = sweep(inputs, planSweep(request));
        for (int rank = 1; rank <= 3; ++rank)
            QCOMPARE(*outcomes[rank - 1]->measures.rank, rank);
        QCOMPARE(complaintOf(sweepOf("ts1-s2", "true-rank=2,4"), inputs),
                 "the input has rank 3, so true-rank cannot be 4");
    }

    void namesWhatMakesNoSense() {
        QVERIFY(complaintOf(sweepOf("npg", "matrix-size=10,20")).contains("only for random matrices"));
        QVERIFY(complaintOf(sweepOf("npg", "true-rank=2,2")).contains("twice"));
        QVERIFY(complaintOf(sweepOf("npg", "true-rank=1.5,2")).contains("whole number"));
        Sweep request = sweepOf("ts1-s2", "keep=0.5:0.5:1");
        request.rankHint = RankHint::Exact;
        QVERIFY(complaintOf(request).contains("no true rank"));
        request.matrix = {{8, 9}, 10};
        QVERIFY(complaintOf(request).contains("9 rows and 8 columns cannot have rank 10"));
        request.recipes[0].parameters["rank"] = 2.0;
        QVERIFY(complaintOf(request).contains("rank cannot follow the true rank"));
    }

    void aFailedRunCountsAgainstTheRateAndAnErrorIsBestWhenLowest() {
        Sweep request = sweepOf("telea", "radius=1,2");
        request.recipes[0].damage = Damage();
        request.seeds = {1, 2};
        request.successBelow = 10;
        SweepPlan plan = planSweep(request);
        plan.runs[3].recipe.parameters["radius"] = 1e6;
        std::vector<PointSummary> points =
            summarise(plan, sweep({shared(test::syntheticPicture(20, 20))}, plan));
        QVERIFY(points[0].mean.success == 1 && points[1].mean.success == 0.5);
        points[1] = {.mean = {.relativeError = *points[0].mean.relativeError / 2}};
        QCOMPARE(*bestPoint(points, &SweepMeasures::relativeError), 1U);
    }

    void theTraceFollowsTheRelativeErrorAndGroupsGiveNoRank() {
        const Inputs inputs{shared(test::syntheticPicture(32, 32))};
        const Recipe recipe{.damage = Damage(), .solver = "telea"};
        const Restoration result = restoreScene(prepare(inputs, recipe), recipe, {.scoreIterations = true});
        QVERIFY(result.trace.back().relativeError == relativeError(*result.image, *inputs.image));
        QVERIFY(!sweep(inputs, planSweep(sweepOf("patches", "keep=0.5:0.5:1")))[0]->measures.rank);
    }
};

QTEST_APPLESS_MAIN(TrueRankTest)
#include "true_rank_test.moc"
