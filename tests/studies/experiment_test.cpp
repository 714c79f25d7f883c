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
            QVERIFY(!experiment.findings.empty());
            for (const Finding& finding : experiment.findings)
                QCOMPARE(std::ranges::count(experiment.sweep.recipes, finding.solver, &Recipe::solver), 1);
            QVERIFY_THROWS_NO_EXCEPTION(
                planExperiment(experiment, {.full = true, .seeds = {1}, .variants = Variants::Both}));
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
        QVERIFY(rowOf("smajor-known-rank", "svt", {1500, 20}).published.iterations == 56);
        QVERIFY(rowOf("smajor-start", "smajor", {2000}).published.deviation == 2.79e-7);
        QVERIFY(rowOf("smajor-movielens", "iht", {2}).published.value == 0.1884);
        QVERIFY(rowOf("ts1-correlated", "sirls", {8, 0.3}).published.value == 5.55e-2);
        QVERIFY(rowOf("ts1-large-correlated", "ts1-s1", {0.4}).published.value == 1.19e-2);
        QVERIFY(rowOf("ts1-correlated-estimated", "irucl-q", {5, 0.7}).published.value == 4.71e-4);
        QVERIFY(rowOf("irsvm-pattern", "irsvm-2", {0.2}).published.value == 9.19e-2);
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
        QCOMPARE(
            experimentCsv(experiment, plan, outcomes, {}),
            "true-rank,solver,measure,lacuna,published,published_claim,lowest,highest,rank,iterations,"
            "seconds,"
            "runs,source,note,error,variant,deviation,published_deviation,published_iterations,findings\n"
            "6,ts1-s2,relative_error,2e-06,7.37e-07,,2e-06,2e-06,6,80,0.5,1,\"Zhang, Yin and Xin, Table "
            "1\",,,tuned,,,,\"With the rank given, TS1-s2 is more accurate than TS1-s1. [not tested by this "
            "run] TS1-s2 recovers every matrix, to an error under 0.005. [borne out (1 of 1 point)] From "
            "rank 15 on, TS1-s2 is more accurate than LMaFit. [not tested by this run]\"\n");
    }

    void eachVariantIsHeldToTheFindings() {
        const Experiment& experiment = findExperiment("smajor-known-rank");
        const SweepPlan plan = planExperiment(experiment, {.seeds = {1, 2}, .variants = Variants::Both});
        SweepOutcomes outcomes;
        for (const SweepRun& run : plan.runs) {
            const std::map<std::string, double> errors{
                {"tuned", 1e-6}, {"published", 1e-4}, {"baseline", run.recipe.solver == "svt" ? 1e-3 : 1e-5}};
            outcomes.emplace_back(
                SweepOutcome{{.iterations = 49, .relativeError = errors.at(variantOf(run.recipe)) * run.seed},
                             StopReason::Converged});
        }
        QStringList said;
        for (const Verdict& verdict : verdictsOn(experiment, experimentRows(experiment, plan, outcomes)))
            said << QString::fromStdString(verdict.variant + (verdict.isBorneOut() ? " yes" : " no"));
        QCOMPARE(said.join(", "),
                 "published yes, tuned yes, published yes, tuned yes, published no, tuned yes");
        const std::string latex = experimentLatex(experiment, plan, outcomes, {});
        QVERIFY2(
            latex.find(
                "1000 & 10 & smajor & published & 1.50e-04 $\\pm$ 7.07e-05 & 2.04e-05 & 49 & 48 \\\\\n") !=
                std::string::npos,
            latex.c_str());
        QVERIFY(latex.find("relative\\_error") != std::string::npos);
    }

    void otherKindsOfFindingCanFail() {
        const auto isBorneOut = [](const char* name, SweepMeasure measure,
                                   const std::function<double(const SweepRun&)>& score) {
            const Experiment& experiment = findExperiment(name);
            const SweepPlan plan = planExperiment(experiment);
            SweepOutcomes outcomes;
            for (const SweepRun& run : plan.runs)
                outcomes.emplace_back(SweepOutcome())->measures.*measure = score(run);
            return verdictsOn(experiment, experimentRows(experiment, plan, outcomes)).at(0).isBorneOut();
        };
        for (const bool holds : {true, false}) {
            QCOMPARE(
                isBorneOut("spg-smoothing", &SweepMeasures::rmse,
                           [=](const SweepRun& run) { return (holds ? -1.0 : 1.0) * run.point.step[0]; }),
                holds);
            QCOMPARE(isBorneOut("ts1-shape", &SweepMeasures::success,
                                [=](const SweepRun& run) { return run.point.step[1] == (holds ? 2 : 3); }),
                     holds);
            QCOMPARE(isBorneOut("smajor-start", &SweepMeasures::relativeError,
                                [=](const SweepRun& run) {
                                    return std::get<double>(run.recipe.parameters.at("seed")) +
                                           (holds ? 9 : 0);
                                }),
                     holds);
            QCOMPARE(isBorneOut("smajor-movielens", &SweepMeasures::nmae,
                                [=](const SweepRun& run) {
                                    return run.point.solver > 0 ? 0.19 : holds ? 0.193 : 0.2;
                                }),
                     holds);
        }
    }

    void correlatedFactorsHaveTheirCovariance() {
        // An entry is the product of two rows of factors, so its variance is the sum of the squared
        // covariances.
        const Plane matrix = randomMatrix({900, 900}, 6, Factors::Gaussian, 1, 0.6).plane();
        double squares = 0;
        for (const double value : matrix.values())
            squares += value * value;
        QCOMPARE_LT(std::abs(squares / 81e4 / (6 + 30 * 0.36) - 1), 0.15);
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
