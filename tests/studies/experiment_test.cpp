#include "tests/support/pictures.h"

#include <lacuna/imaging/value_range.h>
#include <lacuna/studies/experiment.h>
#include <lacuna/support/error.h>

#include <QTest>

#include <algorithm>
#include <cmath>
#include <map>

using namespace lacuna;

namespace {

ExperimentRow rowOf(const char* name, const std::string& solver, const std::vector<double>& values) {
    const Experiment& experiment = findExperiment(name);
    const SweepPlan plan = planExperiment(experiment, {.full = true, .seeds = {1}, .solvers = {solver}});
    const std::vector<ExperimentRow> rows = experimentRows(experiment, plan, SweepOutcomes(plan.runs.size()));
    return rows.at(std::ranges::find(rows, values, &ExperimentRow::values) - rows.begin());
}

} // namespace

class ExperimentTest : public QObject {
    Q_OBJECT

private slots:
    void everyExperimentIsASweepWithATableOfItsShape() {
        std::map<std::string, int> ofPaper;
        for (const Experiment& experiment : allExperiments()) {
            ++ofPaper[experiment.paper];
            QCOMPARE(&findExperiment(experiment.name), &experiment);
            QVERIFY(experiment.image.has_value() != experiment.sweep.matrix.has_value());
            const SweepPlan full = planExperiment(experiment, {.full = true});
            const std::size_t solvers = experiment.sweep.recipes.size();
            QCOMPARE(full.runs.size(), experiment.published.size() * solvers * experiment.publishedSeeds);
            for (const std::vector<Published>& row : experiment.published)
                QVERIFY(row.empty() || row.size() == solvers);
            const SweepPlan plan = planExperiment(experiment);
            QVERIFY(std::ranges::any_of(experimentRows(experiment, plan, SweepOutcomes(plan.runs.size())),
                                        [](const ExperimentRow& row) {
                                            return row.published.value || !row.published.claim.empty();
                                        }));
        }
        QCOMPARE(ofPaper.size(), 4U);
        for (const auto& [paper, count] : ofPaper)
            QCOMPARE_GE(count, 2);
        QVERIFY_THROWS_EXCEPTION(UsageError, findExperiment("ts1"));
        QVERIFY_THROWS_EXCEPTION(UsageError, planExperiment(findExperiment("spg-mri"), {.solvers = {"npg"}}));
    }

    /// Each of these is read from the paper, away from the corners of its table.
    void aPublishedFigureStandsAtItsOwnPoint() {
        QVERIFY(rowOf("smajor-sampling", "smajor", {1800, 0.57}).published.value == 2.39e-6);
        QVERIFY(rowOf("smajor-known-rank", "svt", {1500, 20}).published.value == 9.24e-5);
        QVERIFY(rowOf("smajor-unknown-rank", "sirls", {2500, 10}).published.value == 3.44e-4);
        QVERIFY(rowOf("ts1-known-rank", "irucl-q", {15}).published.value == 5.28e-5);
        QVERIFY(!rowOf("ts1-known-rank", "sirls", {15}).published.value);
        QVERIFY(rowOf("ts1-large", "lmafit", {65}).published.value == 8.73e-3);
        QVERIFY(rowOf("ts1-estimated-rank", "fpca", {12}).published.value == 2.28e-1);
        QVERIFY(rowOf("ts1-noisy-image", "lmafit", {0.4, 0.05}).published.value == 27.91);
        QVERIFY(rowOf("irsvm-image", "npg", {0.2}).published.value == 1.36e-2);
        QCOMPARE(rowOf("irsvm-success", "irucl-q", {19}).published.claim, "about half");
    }

    void theRankIsGivenOnlyWhereThePaperGivesIt() {
        const auto valuesOf = [](const char* name) {
            return planExperiment(findExperiment(name)).runs[0].recipe.parameters;
        };
        QVERIFY((valuesOf("ts1-known-rank") == ParameterValues{{"rank", 5.0}}));
        QVERIFY((valuesOf("ts1-estimated-rank") == ParameterValues{{"max-rank", 15.0}}));
        QVERIFY(valuesOf("smajor-unknown-rank").empty());
    }

    void aCancelledExperimentWritesTheRowsThatEnded() {
        const Experiment& experiment = findExperiment("ts1-known-rank");
        const SweepPlan plan = planExperiment(experiment, {.seeds = {7}, .solvers = {"ts1-s2"}});
        SweepOutcomes outcomes(plan.runs.size());
        const Recipe recipe{
            .damage = Damage{.keep = 0.4, .seed = 7}, .solver = "ts1-s2", .parameters = {{"rank", 6.0}}};
        QVERIFY(plan.runs[1].recipe == recipe && (plan.runs[1].matrix == MatrixModel{{100, 100}, 6}));
        outcomes[1] = {{.rank = 6, .iterations = 80, .seconds = 0.5, .relativeError = 2e-6},
                       StopReason::Converged};
        QCOMPARE(experimentCsv(experiment, plan, outcomes, {}),
                 "true-rank,solver,measure,lacuna,published,published_claim,lowest,highest,rank,iterations,"
                 "seconds,"
                 "runs,source,note,error\n"
                 "6,ts1-s2,relative_error,2e-06,7.37e-07,,2e-06,2e-06,6,80,0.5,1,\"Zhang, Yin and Xin, Table "
                 "1\",,\n");
    }

    void anImageIsTakenFromZeroToOneAndSaysWhetherItCompares() {
        const Image picture = test::storedAs(test::syntheticPicture(20, 10), SampleType::UInt8);
        const ImagePtr unit = experimentInputs(picture).image;
        QVERIFY(unit->type() == SampleType::Float64 && valueRange(*unit).span() == 1);
        QCOMPARE(unit->at(7, 3), picture.at(7, 3) / 255);
        const Experiment& experiment = findExperiment("irsvm-image");
        QVERIFY(comparisonNote(experiment, {}).ends_with("do not compare."));
        QVERIFY(comparisonNote(experiment, "mine.png").find("only if mine.png") != std::string::npos);
        QVERIFY(comparisonNote(findExperiment("ts1-large"), {}).empty());
    }
};

QTEST_APPLESS_MAIN(ExperimentTest)
#include "experiment_test.moc"
