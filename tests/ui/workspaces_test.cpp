#include "tests/support/volumes.h"
#include "tests/ui/driver.h"
#include "ui/model/storage/project_file.h"
#include "ui/plots/chart_view.h"
#include "ui/support/text.h"

#include <lacuna/support/random.h>

#include <QAbstractButton>
#include <QAbstractSlider>
#include <QAbstractSpinBox>
#include <QApplication>
#include <QClipboard>
#include <QComboBox>
#include <QFile>
#include <QScrollBar>

using namespace lacuna;
using namespace lacuna::test;
using ui::Workspace;

namespace {

void writeSeries(const Driver& app) {
    Random random(3);
    std::vector<ImagePtr> frames;
    for (int frame = 0; frame < 10; ++frame) {
        Image image = brainPart(boxAt({70, 90, 0}, {24, 20, 6}));
        Plane values = image.plane();
        forVoxels(boxOf(values.extent()), [&](Voxel at) {
            values(at) = values(at) * (frame == 4 && at.z == 1 ? 0.5 : 1) + 0.01 * random.normal();
        });
        image.setPlane(0, values);
        frames.push_back(std::make_shared<const Image>(std::move(image)));
    }
    writeFrames(ui::toPath(app.path("series.nii")), frames, Overwrite::Allow);
}

void paintAndSaveProject(Driver& app) {
    app.write("in.png", smallPicture());
    app.open("in.png");
    app.stroke({10, 10}, {50, 40});
    app.chooseFile(app->actions.saveProject, "work.lacuna");
    app.settle();
}

} // namespace

/// The window for each job, and the ways in which it keeps work from being lost.
class WorkspacesTest : public QObject {
    Q_OBJECT

private slots:
    void theFirstScreenEndsWithAGuaranteedBound() {
        Driver app;
        app.window().start();
        app.waitFor([&] { return app->scheduler.finished() != nullptr; });
        const IterationRecord last = app->scheduler.finished()->result.summary.last;
        const LowerBound& bound = last.bounds[mainBound(last)];
        QVERIFY(app->actions.workspace() == Workspace::Study && bound.kind == LowerBound::Kind::Guaranteed);
        QCOMPARE_GT(last.singularValues.back(), bound.value);
        app.click("MRI Slice with Outliers");
        app.settle();
        QVERIFY(app.project().isVolume() && app->scheduler.finished()->recipe.solver == "spg");
        app.click("Compare with the Default Solver");
        app.waitFor([&] { return app.project().pinned.size() == 2; });
        QVERIFY(app.project().pinned[1].recipe.solver == "patches" && !app->document.isModified());
    }

    void aFilePicksItsWorkspaceAndSwitchingLosesNothing() {
        Driver app;
        const auto places = [&] {
            return std::pair(app.find("Study").geometry(), app.find("Fit to Window").geometry());
        };
        const auto before = places();
        app.write("scan.nii", smallVolume());
        app.open("scan.nii");
        QVERIFY(app->actions.workspace() == Workspace::Scan && app.lookFor("Find Damage") == nullptr);
        app.write("in.png", smallPicture());
        app.open("in.png");
        QVERIFY(app->actions.workspace() == Workspace::Photo && app.lookFor("Solver") == nullptr &&
                app.lookFor("strength") == nullptr);
        app.click("Denoise: Auto");
        app.type("strength", "0.5");
        app.stroke({10, 10}, {20, 12});
        app.settle();
        const ui::Project work = app.project();
        for (const char* workspace : {"Study", "Scan", "Photo"}) {
            app.click(workspace);
            QVERIFY(app.project().recipe == work.recipe && app.project().mask == work.mask &&
                    places() == before);
            for (const QWidget* widget : app.window().findChildren<QWidget*>()) {
                const bool isControl = widget->inherits("QAbstractButton") || widget->inherits("QSlider") ||
                                       widget->inherits("QComboBox") || widget->inherits("QAbstractSpinBox");
                QVERIFY2(!isControl || !widget->isVisible() ||
                             !(widget->toolTip() + widget->parentWidget()->toolTip()).isEmpty(),
                         qPrintable(widget->accessibleName() + widget->property("text").toString()));
            }
        }
    }

    void typedValuesSurviveASwitchOfSolver() {
        Driver app;
        app.write("in.png", smallPicture());
        app.open("in.png");
        app.click("Study");
        app.select("Solver", "Smajor");
        QVERIFY(app.lookFor("max-iterations") == nullptr);
        app.type("p", "0.3");
        app.select("Solver", "SPG");
        QVERIFY(app.project().recipe.parameters.empty());
        app.select("Solver", "Smajor");
        QVERIFY(app.project().recipe.parameters == ParameterValues({{"p", 0.3}}));
    }

    void nextAndPreviousKeepTheSettingsAndAsk() {
        Driver app;
        for (const char* name : {"p2.png", "p10.png", "p2-restored.png"})
            app.write(name, smallPicture());
        app.open("p2.png");
        app.click("Quality: Fast");
        app.settle();
        QVERIFY(app->document.isModified());
        app.expectQuestion(QMessageBox::Discard);
        app.click("Next Picture");
        app.settle();
        QVERIFY(app.project().source.name() == "p10.png" && app.project().recipe.quality == Quality::Fast);
        app.stroke({10, 10}, {20, 12});
        app.settle();
        QVERIFY(app->document.isModified());
        app.expectQuestion(QMessageBox::Cancel);
        app.click("Previous Picture");
        app.settle();
        QCOMPARE(app.project().source.name(), "p10.png");
    }

    void eachFrameHasItsOwnMaskAndTheSeriesIsRestoredLive() {
        Driver app;
        writeSeries(app);
        writeFile(ui::toPath(app.path("series.bval")), "0 1", Overwrite::Allow);
        app.open("series.nii");
        app.press("L");
        app.click("Find Lost Slices");
        app.settle();
        for (int frame = 0; frame < 10; ++frame)
            QCOMPARE(countMissing(*app.project().maskOfFrame(frame)),
                     std::size_t(frame == 0 || frame == 4 ? 24 * 20 : 0));
        app.click("Denoise: Auto");
        app.click("Restore All Frames");
        app.waitFor([&] { return app->scheduler.liveRun().request() != nullptr; });
        QCOMPARE(app.lookFor("Frame")->isEnabled(), !app->scheduler.liveRun().isActive());
        app.settle();
        QVERIFY(!app->actions.analysis->isChecked());
        app.choose(app->actions.analysis);
        app.waitFor([&] { return app->scheduler.localSpectrum().level.has_value(); });
        QCOMPARE(app->scheduler.finished()->result.summary.last.bounds.at(0).name, "Marchenko-Pastur edge");
        app.type("Frame", "4");
        app.settle();
        const ui::RunRecordPtr run = app->scheduler.finished();
        QVERIFY(run && run->result.image == run->series->images[4] && (*app.project().mask)(0, 0, 1) == 1);
        const ui::Chart course = app.window().findChild<ui::ChartView*>("timeCourse")->chart();
        QVERIFY(course.series.at(0).points.size() == 9 && course.series.at(1).points.size() == 10);

        app.chooseFile(app->actions.saveResult, "all.nii");
        QVERIFY(!app->document.isModified());
        app.choose(app->actions.copyCommand);
        app.waitFor([] { return QApplication::clipboard()->text().contains("--frame all"); });
        QVERIFY(app.runs(QApplication::clipboard()->text()) && QFile::exists(app.path("all.bval")));
        QVERIFY(readImage(ui::toPath(app.path("all.nii")), {4})
                    .image.sameSamples(readImage(ui::toPath(app.path("series-restored.nii.gz")), {4}).image));
        app.chooseFile(app->actions.saveProject, "work.lacuna");
        app.settle();
        Notes notes;
        const ui::Project stored = ui::loadProject(app.path("work.lacuna"), notes);
        QVERIFY(*stored.maskOfFrame(0) == *app.project().maskOfFrame(0) &&
                *stored.mask == *app.project().mask);
    }

    void lesionsAreFilledAsOnTheCommandLine() {
        Driver app;
        const Image head = brainPart(boxAt({50, 100, 0}, {40, 40, 12}));
        app.write("head.nii", head);
        app.write("mask.nii", maskImage(ball(head.extent(), {14, 20, 6}, 3), head));
        app.open("head.nii");
        app.chooseFile(app->actions.importMask, "mask.nii");
        QVERIFY(app.textOf("maskSize").contains("123 voxels"));
        app.click("Fill as lesions, with healthy tissue");
        app.click("Restore Whole Volume");
        app.settle();
        QVERIFY(app->canvas.content().showsMask && app->canvas.content().outlinesMask &&
                !app->canvas.splitPosition());
        app.write("mask.nii", maskImage(Mask(head.extent()), head));
        app.choose(app->actions.copyCommand);
        app.waitFor([] { return QApplication::clipboard()->text().contains("--lesions"); });
        QVERIFY(app.runs(QApplication::clipboard()->text()));
        QVERIFY(app.read("head-restored.nii").sameSamples(*app->scheduler.finished()->result.image));
    }

    void aProjectThatHasChangedIsNotReplacedUnasked() {
        Driver app;
        paintAndSaveProject(app);
        const std::filesystem::path file = ui::toPath(app.path("work.lacuna"));
        const std::string other = readFile(file) + ' ';
        writeFile(file, other, Overwrite::Allow);
        for (const auto answer : {QMessageBox::Cancel, QMessageBox::Discard}) {
            app.expectQuestion(answer);
            app.choose(app->actions.saveProject);
            app.settle();
            QCOMPARE(readFile(file) == other, answer == QMessageBox::Cancel);
        }
    }

    void savingOverThePictureKeepsItInTheProject() {
        Driver app;
        paintAndSaveProject(app);
        app.press("Ctrl+R");
        app.settle();
        app.expectFile("in.png");
        app.expectQuestion(QMessageBox::Yes);
        app.choose(app->actions.saveResult);
        app.settle();
        Notes notes;
        QVERIFY(ui::loadProject(app.path("work.lacuna"), notes).source.image->sameSamples(smallPicture()));
        QVERIFY2(!app.read("in.png").sameSamples(smallPicture()), qPrintable(app->banner.text()));
        QVERIFY(!app->document.hasChangedOnDisk());
    }

    void aPictureThatHasMovedIsAskedFor() {
        Driver app;
        paintAndSaveProject(app);
        const Mask mask = *app.project().mask;
        app.launch();
        QVERIFY(QFile::rename(app.path("in.png"), app.path("moved.png")));
        app.expectFile("moved.png");
        app.open("work.lacuna");
        QVERIFY(app.project().source.name() == "moved.png" && *app.project().mask == mask &&
                app->document.isModified());
    }

    void aNameThatIsNotUtf8Opens() {
        Driver app;
        const std::string name = app.path("Gr").toStdString() + "\xfc\xdf" + "e.png";
        writeImage(name, smallPicture(), Overwrite::Allow);
        app.window().start(QFile::decodeName(name.c_str()));
        app.settle();
        app.chooseFile(app->actions.saveProject, "work.lacuna");
        Notes notes;
        QVERIFY(ui::loadProject(app.path("work.lacuna"), notes).source.image->sameSamples(smallPicture()));
    }
};

QTEST_MAIN(WorkspacesTest)
#include "workspaces_test.moc"
