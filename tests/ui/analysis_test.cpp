#include "tests/support/pictures.h"
#include "tests/ui/driver.h"
#include "ui/canvas/render_image.h"
#include "ui/panels/parameter_editor.h"
#include "ui/plots/chart_view.h"
#include "ui/support/text.h"
#include "ui/window/appearance.h"

#include <lacuna/imaging/metrics.h>
#include <lacuna/pipeline/registry.h>

#include <QApplication>
#include <QLabel>
#include <QToolTip>

using namespace lacuna;
using namespace lacuna::test;

namespace {

void simulate(Driver& app, const char* solver = nullptr) {
    app.write("clean.png", smallPicture());
    app.open("clean.png");
    app.choose(app->actions.simulate);
    if (solver != nullptr)
        app.select("Solver", ui::qt(solverSpec(solver).label));
    app.settle();
}

} // namespace

/// What a researcher does.
class AnalysisTest : public QObject {
    Q_OBJECT

private slots:
    void startsOnADamagedSampleThatIsRestoredAtOnce() {
        Driver app;
        app.window().start();
        app.settle();
        QCOMPARE(app->canvas.paneCount(), 4);
        QVERIFY(app.lookFor("Plots"));
        const Image clean = readImage(samplePath("camera.png")).image;
        const double score = psnr(*app->canvas.content().restored.image(), clean);
        QVERIFY(score > 25);
        QVERIFY(app.textOf("runStatus").contains(QString::number(score, 'f', 2)));

        app.chooseFile(app->actions.exportTrace, "trace.csv");
        const std::string trace = readFile(app.path("trace.csv").toStdString());
        QCOMPARE(std::ranges::count(trace, '\n'), 1 + std::ssize(app->scheduler.liveRun().trace()));
        QVERIFY(app.window().close());
    }

    void slidersRunAgainAndNeverShowAStaleResult() {
        Driver app;
        simulate(app, "spg");
        app.type("max-iterations", "15");
        std::vector<std::pair<Recipe, ImagePtr>> shown;
        connect(&app->canvas, &ui::Canvas::rearranged, this, [&] {
            const ImagePtr image = app->canvas.content().restored.image();
            if (image && (shown.empty() || shown.back() != std::pair(app.project().recipe, image)))
                shown.emplace_back(app.project().recipe, image);
        });
        for (int move = 0; move < 12; ++move) {
            app.slide(move % 2 == 0 ? "keep" : "lambda", 0.25 + 0.03 * move);
            QVERIFY(!app->canvas.content().restored && app->scheduler.isBusy());
            if (move % 3 == 2)
                app.waitFor([&] { return static_cast<bool>(app->canvas.content().restored); });
            else
                QTest::qWait(move);
        }
        app.settle();
        app->canvas.disconnect(this);

        QVERIFY(shown.size() >= 4);
        for (const auto& sight : shown) {
            bool isAnIterate = false;
            const auto observer = [&](const RunEvent& event) {
                isAnIterate = isAnIterate || (event.estimate && event.estimate().sameSamples(*sight.second));
            };
            const Restoration alone =
                restoreScene(prepare(app.project().inputs(), sight.first), sight.first, {observer});
            QVERIFY(isAnIterate || alone.image->sameSamples(*sight.second));
        }
    }

    void everyParameterHasATipAndAResetAndRefusesBadValues() {
        Driver app;
        simulate(app);
        for (const SolverSpec& solver : solverSpecs()) {
            app.select("Solver", ui::qt(solver.label));
            for (const ParameterSpec& spec : solver.parameters) {
                if (spec.name == "variant" || spec.name == "to-limit" || spec.variant == "published")
                    continue;
                const QString name = ui::qt(spec.name);
                QVERIFY(app.find(name).toolTip().contains(ui::qt(spec.help).toHtmlEscaped()));
                if (spec.kind == ParameterSpec::Kind::Choice)
                    continue;
                app.type(name, "1e30");
                QVERIFY2(QToolTip::text().contains(name + " must be"), qPrintable(QToolTip::text()));
                QVERIFY(app.project().recipe.parameters.empty());
                const double usual = static_cast<ui::ParameterEditor&>(app.find(name)).number();
                const double other = usual == spec.minimum ? spec.maximum : spec.minimum;
                app.type(name, QString::number(other));
                QCOMPARE(resolveParameters(app.project().recipe).real(spec.name), other);
                app.click("Reset " + ui::qt(spec.label));
                QVERIFY(app.project().recipe.parameters.empty());
            }
        }
    }

    void stepsPausesScrubsAndStops() {
        Driver app;
        simulate(app, "spg");
        const ui::LiveRun& liveRun = app->scheduler.liveRun();
        for (std::size_t steps = 1; steps <= 3; ++steps) {
            app.click("Step");
            app.waitFor([&] { return liveRun.trace().size() >= steps && liveRun.heldAfter() > 0; });
            QCOMPARE(liveRun.heldAfter(), static_cast<int>(steps));
            QCOMPARE(liveRun.trace().size(), steps);
        }
        QVERIFY(app.textOf("runStatus").startsWith("Paused"));
        app.slide("Iteration", 0);
        QCOMPARE(app.textOf("scrubberPosition"), "Iteration 1 of 3");
        QCOMPARE(psnr(*app->canvas.content().restored.image(), smallPicture()), *liveRun.trace()[0].psnr);
        app.slide("Iteration", 1);
        app.click("Stop");
        app.settle();
        QVERIFY(app->scheduler.finished()->result.summary.stopReason == StopReason::Cancelled);

        app.click("Step");
        app.waitFor([&] { return liveRun.trace().size() == 1; });
        app.click("Pause");
        app.settle();
        QVERIFY(app->scheduler.finished()->result.scores && liveRun.trace().size() > 3);
    }

    void keepsIteratesInBoundedMemory() {
        const ui::Pyramid picture(std::make_shared<const Image>(smallPicture()));
        ui::SnapshotStore store(20 * picture.bytes());
        for (int iteration = 1; iteration <= 1000; ++iteration)
            store.add({iteration, picture});
        const std::vector<ui::Snapshot>& kept = store.all();
        QCOMPARE(kept.size(), 20);
        QVERIFY(kept.front().iteration == 1 && kept.back().iteration == 1000);
        for (std::size_t i = 1; i < kept.size(); ++i)
            QVERIFY(kept[i].iteration - kept[i - 1].iteration <= 2 * 1000 / 19);
    }

    void describesPlotsAndShowsTheNoiseThatWasRemoved() {
        Driver app;
        app.write("a.png", storedAs(syntheticPicture(160, 120), SampleType::UInt8));
        app.open("a.png");
        app.choose(app->actions.simulate);
        app.select("Pattern", "Nothing missing");
        app.select("Noise", "Grain");
        app.settle();
        QVERIFY2(app.textOf("noiseEstimate").startsWith("Found grain of σ = 0.03"),
                 qPrintable(app.textOf("noiseEstimate")));
        const QList<QPointF> spectrum =
            app.window().findChild<ui::ChartView*>("noise-spectrum")->chart().series.at(0).points;
        QCOMPARE_GT(spectrum.first().y(), 4 * spectrum.last().y());

        app.press("1");
        app.click("Show what was removed");
        const QPoint pixel(30, 20);
        const ui::Canvas::Content& shown = app->canvas.content();
        const double removed = shown.damaged.image()->at(pixel.x(), pixel.y()) -
                               shown.restored.image()->at(pixel.x(), pixel.y());
        const QImage drawn =
            ui::renderDifference(*shown.restored.image(), *shown.damaged.image(), {pixel, QSize(1, 1)}, 51);
        QVERIFY(shown.showsRemoved);
        QCOMPARE_LE(std::abs(qGray(drawn.pixel(0, 0)) - (127.5 + 2.5 * removed)), 1.0);
    }

    void showsTheNoiseAndOutliersFoundAndAGroupsSpectrum() {
        Driver app;
        simulate(app);
        app.select("Noise", "Gaussian mixture (GMM)");
        app.settle();
        QCOMPARE(app.project().recipe.denoise.mode, Denoise::Mode::Auto);
        const Restoration& result = app->scheduler.finished()->result;
        QVERIFY(app.textOf("noiseEstimate").contains(QString::number(result.noise->sigma, 'f', 3)));
        QVERIFY(result.outliers && countMissing(*result.outliers) > 0);
        const QImage marked = app->canvas.grab().toImage();
        app.click("Mark the outliers found");
        QVERIFY(app->canvas.grab().toImage() != marked);

        QTest::mouseClick(&app->canvas, Qt::LeftButton, {}, app.onCanvas({20.5, 30.5}, 2));
        app.waitFor([&] { return !app->canvas.content().group.patches.empty(); });
        const Recipe& recipe = app.project().recipe;
        QCOMPARE(app->scheduler.localSpectrum().singularValues,
                 solverSpec(recipe.solver)
                     .spectrumAt(*result.image, {20, 30, 0}, resolveParameters(recipe))
                     .singularValues);
    }

    void comparesEverySolverAndKeepsTheRunsWithTheWork() {
        Driver app;
        simulate(app);
        const double shown = app->scheduler.finished()->result.scores->psnr;
        app.choose(app.window().findChild<QAction*>("compareAll"));
        app.waitFor([&] { return app.project().pinned.size() == solverSpecs().size(); });
        QVERIFY(app.lookFor("Compare") && app.window().isWindowModified());
        QCOMPARE(app.project().pinned.front().result.scores->psnr, shown);
        app.expectQuestion(QMessageBox::Discard);
        app.open("clean.png");
        QVERIFY(app.project().pinned.empty() && !app.window().isWindowModified());
    }

    void scoresAgainstALoadedReference() {
        Driver app;
        simulate(app);
        const double simulated = app->scheduler.finished()->result.scores->psnr;
        app.chooseFile(app->actions.exportDamaged, "damaged.png");
        app.chooseFile(app->actions.exportMask, "mask.png");
        app.expectQuestion(QMessageBox::Discard);
        app.open("damaged.png");
        app.chooseFile(app->actions.importMask, "mask.png");
        app.chooseFile(app->actions.loadReference, "clean.png");
        app.click("Restore");
        app.settle();
        QCOMPARE(app->scheduler.finished()->result.scores->psnr, simulated);
    }

    void fitsASmallScreenAndNamesEveryControl() {
        Driver app;
        app.write("head.nii", smallVolume());
        app.open("head.nii");
        app.choose(app->actions.simulate);
        app.select("Noise", "Gaussian mixture (GMM)");
        app.click("Mask");
        app.settle();
        const QSize least = app.window().minimumSizeHint();
        QCOMPARE_LE(least.width(), 1280);
        QCOMPARE_LE(least.height(), 660);
        for (QWidget* widget : app.window().findChildren<QWidget*>()) {
            if (!widget->isVisible())
                continue;
            const QString text = widget->property("text").toString();
            const QByteArray name = (widget->metaObject()->className() + (' ' + text)).toUtf8();
            const bool isPart = widget->parentWidget()->inherits("QAbstractSpinBox") || widget->focusProxy();
            if ((widget->focusPolicy() & Qt::TabFocus) != 0 && !isPart)
                QVERIFY2(!widget->accessibleName().isEmpty() || widget->inherits("QCheckBox"), name);
            if (widget->inherits("QAbstractButton") ||
                (widget->inherits("QLabel") && !widget->hasHeightForWidth()))
                QVERIFY2(widget->width() >= widget->minimumSizeHint().width() - 8, name);
            QVERIFY2(widget->mapTo(&app.window(), widget->rect().topRight()).x() < 1280, name);
        }
    }

    void remembersTheLayoutAndListsTheShortcuts() {
        Driver app;
        simulate(app);
        app.press("1");
        app.click("Analysis");
        app.expect([](QDialog& dialog) {
            QString sheet;
            for (const QLabel* label : dialog.findChildren<QLabel*>())
                sheet += label->text();
            QVERIFY(sheet.contains("Copy as Command Line") && sheet.contains("Ctrl+Shift+C"));
            QVERIFY(dialog.width() <= 1280 && dialog.height() <= 660);
        });
        app.press("F1");
        app.expectQuestion(QMessageBox::Discard);
        QVERIFY(app.window().close());

        app.launch();
        app.window().start();
        app.settle();
        QVERIFY(app->canvas.paneCount() == 1 && !app.lookFor("Plots"));
        ui::setAppearance(ui::Appearance::Dark);
        QCOMPARE(ui::savedAppearance(), ui::Appearance::Dark);
        QTRY_VERIFY(qGray(app.window().grab().toImage().pixel(640, 2)) < 80);
    }
};

QTEST_MAIN(AnalysisTest)
#include "analysis_test.moc"
