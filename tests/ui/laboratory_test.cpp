#include "tests/support/pictures.h"
#include "tests/ui/driver.h"
#include "tests/ui/figure_steps.h"
#include "ui/model/storage/project_file.h"
#include "ui/panels/parameter_editor.h"
#include "ui/plots/side_by_side.h"
#include "ui/support/text.h"

#include <lacuna/pipeline/registry.h>
#include <lacuna/studies/experiment.h>
#include <lacuna/studies/lessons.h>

#include <QClipboard>
#include <QComboBox>
#include <QLabel>
#include <QPushButton>
#include <QSlider>
#include <QTreeWidget>

using namespace lacuna;
using namespace lacuna::test;

namespace {

void chooseNamed(const Driver& app, const QString& name) {
    app.choose(app.window().findChild<QAction*>(name));
}

const ui::Chart& chartOf(const Driver& app, const QString& name) {
    return app.window().findChild<ui::ChartView*>(name)->chart();
}

void generate(Driver& app) {
    app.expect([&app](QDialog& dialog) {
        for (const auto& [name, text] :
             {std::pair{"Rows", "40"}, {"Columns", "30"}, {"Rank", "5"}, {"Seed", "8"}})
            app.type(name, text);
        QVERIFY(app.textOf("freedom").contains("27.1%"));
        QTest::keyClick(&dialog, Qt::Key_Return);
    });
    chooseNamed(app, "generate");
    app.settle();
}

} // namespace

/// The Experiments menu, and the controls that go with it.
class LaboratoryTest : public QObject {
    Q_OBJECT

private slots:
    void aGeneratedMatrixIsCutRestoredAndKept() {
        Driver app;
        generate(app);
        QVERIFY(app.project().source.image->sameSamples(randomMatrix({30, 40}, 5, Factors::Gaussian, 8)));
        app.type("Cut to rank", "2");
        app.settle();
        const ui::RunRecordPtr finished = app->scheduler.finished();
        QVERIFY(finished->result.summary.last.rank == 2 && finished->result.scores->relativeError < 1e-3);
        QTRY_COMPARE(chartOf(app, "spectrumPlot").series.value(0).name, "True values");
        QCOMPARE(chartOf(app, "spectrumPlot").series[0].points.size(), 2);
        QTRY_COMPARE(chartOf(app, "psnrPlot").series.last().points.last().y(),
                     finished->result.scores->relativeError);
        app.select("Score to plot", "PSNR");
        QCOMPARE(chartOf(app, "psnrPlot").series.last().points.last().y(), finished->result.scores->psnr);

        app.choose(app->actions.copyCommand);
        app.waitFor([] { return QApplication::clipboard()->text().contains("--cut-to-rank 2"); });
        QVERIFY(app.runs(QApplication::clipboard()->text()));
        QVERIFY(app.read("matrix-40x30-rank-5-restored.npy").sameSamples(*finished->result.image));

        app.choose(app->actions.pin);
        app.chooseFile(app->actions.saveProject, "cut.lacuna");
        app.launch();
        app.open("cut.lacuna");
        QVERIFY(app.project().recipe == finished->recipe);
        QVERIFY(app.project().source.image->sameSamples(*finished->inputs.image));
        QVERIFY(app.project().pinned.at(0).result.trace.back().relativeError ==
                finished->result.scores->relativeError);
    }

    void theNextImageStartsFromPlainDamage() {
        Driver app;
        app.discardUnsavedWork();
        generate(app);
        app.type("Cut to rank", "2");
        app.select("Noise", "Gaussian");
        app.write("next.png", smallPicture());
        app.open("next.png");
        app.choose(app->actions.simulate);
        QVERIFY(app.project().recipe.damage == Damage());
    }

    void aProjectKeepsWhatARunDidNotReach() {
        Driver app;
        generate(app);
        app.select("Solver", ui::qt(solverSpec("telea").label));
        app.settle();
        app.choose(app->actions.pin);
        app.select("Solver", "NPG");
        app.type("max-iterations", "2");
        app.settle();
        app.waitFor([&] {
            return app.lookFor("boundVerdict") && app.textOf("boundVerdict").contains("no limit point");
        });
        app.choose(app->actions.pin);
        app.chooseFile(app->actions.saveProject, "short.lacuna");
        app.launch();
        app.open("short.lacuna");
        QVERIFY(!app.project().pinned.at(0).result.trace.back().record.hasObjective);
        QVERIFY(app.project().pinned.at(1).result.trace.back().record.hasObjective);
        QVERIFY(app.project().pinned.at(1).result.summary.last.bounds.at(0).stoppedShort);
    }

    void everyPresetEndsWithItsBandShadedAndEmpty() {
        Driver app;
        for (const Lesson& lesson : allLessons()) {
            chooseNamed(app, "lesson-" + ui::qt(lesson.id));
            app.settle();
            const QString title =
                QString("Spectrum, iteration %1").arg(app->scheduler.liveRun().trace().size());
            app.waitFor([&] {
                const ui::Chart& chart = chartOf(app, "spectrumPlot");
                return chart.title == title && chart.series.size() == 2;
            });
            const QList<ui::Rule> inSight = ui::fitToData(chartOf(app, "spectrumPlot")).rules;
            QVERIFY2(std::ranges::count(inSight, ui::Rule::Band::Shaded, &ui::Rule::band) == 1,
                     lesson.id.c_str());
            QVERIFY2(app.textOf("boundVerdict").contains("(guaranteed for limit points), with 0 of"),
                     lesson.id.c_str());
        }
    }

    void slidersAreInViewAndLieAroundWhatTheSolverChose() {
        Driver app;
        app.write("clean.png", smallPicture());
        app.open("clean.png");
        app.choose(app->actions.simulate);
        app.select("Noise", "Gaussian mixture (GMM)");
        app.select("Solver", "SPG");
        app.settle();
        app.find("Pattern");
        for (const char* name : {"keep", "outlier-rate", "lambda", "nu", "mu"}) {
            const QWidget* editor = app.lookFor(name);
            QVERIFY2(editor->visibleRegion() == QRegion(editor->rect()), name);
        }
        const double chosen =
            std::get<double>(app->scheduler.finished()->result.summary.derived.at("lambda"));
        QCOMPARE(app.textOf("lambdaDerived"), QString::number(chosen, 'g', 3));
        const auto& editor = static_cast<ui::ParameterEditor&>(app.find("lambda"));
        QCOMPARE(editor.findChild<QSlider*>()->value(), 100);
        app.slide("lambda", 0.75);
        QVERIFY2(editor.number() > 4 * chosen && editor.number() < 7 * chosen,
                 qPrintable(QString::number(editor.number())));
        QCOMPARE(app.textOf("lambdaDerived"), "");
        app.type("lambda", "100000");
        app.slide("lambda", 0.25);
        QCOMPARE_GT(editor.number(), 5000);
    }

    void thePhaseDiagramIsASweepThatCanBeApplied() {
        Driver app;
        chooseNamed(app, "phaseDiagram");
        const auto cells = [&] { return chartOf(app, "sweepPlot").heatMap.value_or(ui::HeatMap()).cells; };
        QTRY_VERIFY_WITH_TIMEOUT(app->banner.text().contains("of 64 runs succeeded"), 120'000);
        QVERIFY(cells()[7] == 1 && cells()[56] == 0);
        for (const QComboBox* list : app.find("Sweep").findChildren<QComboBox*>())
            QVERIFY2(!list->isVisible() || list->width() >= list->sizeHint().width(),
                     qPrintable(list->objectName()));
        auto& plot = static_cast<ui::ChartView&>(app.find("sweepPlot"));
        app.select("measure", "Relative error");
        QTest::mouseClick(&plot, Qt::LeftButton, {}, pixelOf(plot, {4, 1}));
        app.click("applyPoint");
        app.settle();
        QVERIFY(app.project().recipe.damage->cutToRank == 6 && app.project().recipe.damage->keep == 0.6);
        QCOMPARE(app->scheduler.finished()->result.scores->relativeError, cells()[12]);
    }

    void oneClickLeadsToAGuaranteedBoundAndSaysWhatItCost() {
        for (const char* solver : {"NPG", "SPG"}) {
            Driver app;
            app.write("in.png", storedAs(syntheticPicture(72, 60), SampleType::UInt8));
            app.open("in.png");
            app.choose(app->actions.simulate);
            app.select("Solver", solver);
            app.settle();
            const auto isProven = [&] {
                return app->scheduler.finished()->result.summary.last.bounds[0].kind ==
                       LowerBound::Kind::Guaranteed;
            };
            QVERIFY(!isProven());
            app.click("toLimit");
            app.settle();
            QVERIFY(isProven());
            app.waitFor([&] { return app->banner.text().contains("The PSNR went from"); });
            app.waitFor([&] { return chartOf(app, "objectivePlot").series.last().name == "Stationarity"; });
            app.chooseFile(app->actions.exportFactors, "f.npy");
            app.settle();
            QCOMPARE(app.read("f-v.npy").height(), 72);
            app.click("toLimit");
            app.settle();
            QVERIFY(app.project().recipe.parameters.empty());
        }
    }

    void theSwitchShowsThePapersConstants() {
        Driver app;
        app.write("in.png", smallPicture());
        app.open("in.png");
        app.choose(app->actions.simulate);
        app.select("Solver", "Smajor");
        QVERIFY(app.lookFor("first-epsilon") == nullptr);
        app.click("Variant: As published");
        app.type("first-epsilon", "1");
        app.settle();
        // Epsilon squared is then under the tolerance after 33 steps, where 10 takes 49.
        QCOMPARE(app->scheduler.finished()->result.summary.last.iteration, 33);
        app.click("Variant: Tuned");
        QVERIFY(app.project().recipe.parameters.empty());
    }

    void anExperimentFillsItsTableAndCanBeCancelledAndExported() {
        Driver app;
        chooseNamed(app, "ts1-known-rank");
        const auto& table = static_cast<QTreeWidget&>(app.find("experimentTable"));
        QCOMPARE(table.topLevelItemCount(), 77);
        QCOMPARE(table.topLevelItem(2)->text(4), "7.58e-07");
        app.waitFor([&] { return !table.topLevelItem(0)->text(3).isEmpty(); });
        app.click("runExperiment");
        QCOMPARE(app.textOf("experimentStatus"), "Cancelled");
        QVERIFY(table.topLevelItem(76)->text(3).isEmpty());
        const ui::Chart& chart = chartOf(app, "experimentPlot");
        QCOMPARE(chart.series[0].points[0], QPointF(5, 1.89e-5));
        QCOMPARE(table.topLevelItem(0)->text(3), QString::number(chart.series[1].points[0].y(), 'e', 2));

        QByteArray csv;
        app.expect([&](QDialog&) { csv = saveFigure(app.window(), app.path("table.csv")); });
        app.click("exportExperiment");
        app.settle();
        QVERIFY2(csv.contains("\n5,ts1-s1,relative_error,") && csv.contains(",1.89e-05,"), csv);
    }

    void anExperimentOnAnImageShowsItAndSaysThatItIsNotThePapers() {
        Driver app;
        app.write("own.png", smallPicture());
        chooseNamed(app, "spg-mri");
        QVERIFY(app.textOf("experimentDescription").contains("do not compare"));
        app.expectFile("own.png");
        app.click("experimentImage");
        app.waitFor([&] { return app.textOf("experimentStatus") == "Done"; });
        QVERIFY(app.textOf("experimentDescription").contains("only if own.png"));
        const auto& pictures = static_cast<ui::SideBySideView&>(app.find("Restored images")).pictures();
        QCOMPARE(pictures.size(), 6);
        QCOMPARE(pictures.last().picture.width(), smallPicture().width());
    }
};

QTEST_MAIN(LaboratoryTest)
#include "laboratory_test.moc"
