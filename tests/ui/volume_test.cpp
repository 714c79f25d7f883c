#include "tests/support/volumes.h"
#include "tests/ui/driver.h"
#include "ui/model/storage/project_file.h"
#include "ui/support/text.h"

#include <lacuna/imaging/metrics.h>
#include <lacuna/pipeline/report.h>

#include <QPointer>
#include <QTabWidget>

using namespace lacuna;
using namespace lacuna::test;

namespace {

/// 40x32x8 voxels of 1x1x2 mm.
Image scan() {
    Image volume = brainPart(boxAt({70, 90, 0}, {40, 32, 16}), {1, 1, 2});
    volume.metadata().spacingInMillimetres = true;
    volume.metadata().affine = Affine{{{1, 0, 0, -20}, {0, 1, 0, -16}, {0, 0, 2, 5}}};
    return volume;
}

void openScan(Driver& app) {
    app.write("head.nii", scan());
    app.open("head.nii");
}

void clickOn(ui::Canvas& canvas, const QPointF& pixel) {
    QApplication::sendPostedEvents();
    QTest::mouseClick(&canvas, Qt::LeftButton, {}, canvas.toWidget().map(pixel).toPoint());
}

void restoreWithALesion(Driver& app) {
    openScan(app);
    app.stroke({12.5, 12.5}, {12.5, 12.5});
    app.click("Restore Whole Volume");
    app.settle();
}

} // namespace

class VolumeTest : public QObject {
    Q_OBJECT

private slots:
    void pixelsAndVoxelsAgreeWithTheSlices() {
        Image volume = scan();
        for (const Affine& affine :
             {*volume.metadata().affine, Affine{{{0, 0, -2, 0}, {-1, 0, 0, 0}, {0, 1, 0, 0}}}}) {
            volume.metadata().affine = affine;
            for (const Axis axis : {Axis::X, Axis::Y, Axis::Z}) {
                const Voxel voxel{7, 21, 2};
                const ui::SlicePlace place = ui::sliceThrough(voxel, axis);
                const Point pixel = ui::pixelOf(volume, axis, voxel);
                Mask marked(volume.extent());
                marked(voxel) = 1;
                QCOMPARE(extractSlice(marked, volume, axis, place.index)(pixel.x, pixel.y), 1);
                QVERIFY(ui::voxelAt(volume, place, pixel) == voxel);
            }
        }
    }

    void threePlanesFollowTheCrosshair() {
        Driver app;
        openScan(app);
        ui::Canvas& coronal = *app->otherPlanes[0];
        ui::Canvas& sagittal = *app->otherPlanes[1];
        app.press("H");
        clickOn(app->canvas, {5.5, 10.5});
        app.settle();
        QVERIFY(app.project().view.cursor == Voxel({5, 21, 4}));
        QCOMPARE(coronal.content().title, "Coronal 21");
        QVERIFY(sagittal.content().damaged.image()->sameSamples(extractSlice(scan(), Axis::X, 5)));

        clickOn(coronal, {30.5, 1.5});
        app.settle();
        QCOMPARE(app.project().recipe.slice, 6);
        QVERIFY(app->canvas.content().crosshair == Point({30, 10}));
        QCOMPARE(sagittal.content().title, "Sagittal 30");
        app.click("Plane: Sagittal");
        app.settle();
        QCOMPARE(app.project().recipe.slice, 30);
        QCOMPARE(coronal.content().title, "Axial 6");
        app.press("4");
        app.settle();
        QVERIFY(!coronal.isVisible() && !app->canvas.content().crosshair);
    }

    void theBrushPaintsABallInMillimetresInAnyPlane() {
        Driver app;
        openScan(app);
        app.type("ball-size", "9");
        app.stroke({12.5, 12.5}, {12.5, 12.5});
        const Mask mask = *app.project().mask;
        QVERIFY(mask(12, 19, 4) && mask(16, 19, 4) && mask(12, 15, 4) && mask(12, 19, 2) && mask(12, 19, 6));
        QVERIFY(!mask(17, 19, 4) && !mask(12, 19, 1) && !mask(12, 19, 7) && !mask(16, 19, 6));
        app.settle();
        clickOn(*app->otherPlanes[0], {30.5, 6.5});
        QVERIFY((*app.project().mask)(30, 19, 1) && (*app.project().mask)(30, 23, 1) &&
                !(*app.project().mask)(30, 24, 1));
        app.press("Ctrl+Z");
        QVERIFY(*app.project().mask == mask);
        app.press("L");
        QCOMPARE(countMissing(extractSlice(*app.project().mask, scan(), Axis::Z, 4)), std::size_t(40 * 32));
    }

    void aWholeVolumeRunIsLive() {
        Driver app;
        openScan(app);
        app.choose(app->actions.simulate);
        app.type("rounds", "60");
        app.click("Restore Whole Volume");
        const ui::LiveRun& liveRun = app->scheduler.liveRun();
        app.waitFor([&] { return app->scheduler.isOnVolume() && !liveRun.trace().empty(); });
        app.press("P");
        app.waitFor([&] {
            return app->otherPlanes[1]->content().restored &&
                   !app->scheduler.localSpectrum().singularValues.empty();
        });
        QVERIFY(app->canvas.content().restored && app->otherPlanes[0]->content().restored);
        QVERIFY(app->scheduler.localSpectrum().patches.at(0).extent().isVolume() &&
                liveRun.trace().back().psnr);
        QVERIFY2(app.textOf("runStatus").startsWith("Paused at"), qPrintable(app.textOf("runStatus")));

        app.press("PgUp");
        app.click("Plane: Coronal");
        QVERIFY(liveRun.state() == ui::LiveRun::State::Paused);
        const std::size_t before = liveRun.trace().size();
        app.press("N");
        app.waitFor([&] { return liveRun.trace().size() > before; });
        app.press("Esc");
        app.settle();
        const Restoration& result = app->scheduler.finished()->result;
        QVERIFY(result.summary.stopReason == StopReason::Cancelled &&
                result.image->extent() == scan().extent());
        QCOMPARE_GT(psnr(*result.image, scan()), 35.0);
    }

    void aStoppedRunDoesNotReplaceAFinishedOne() {
        Driver app;
        restoreWithALesion(app);
        const ui::RunRecordPtr whole = app->scheduler.finished();
        app.press("N");
        app.waitFor([&] { return app->scheduler.liveRun().trace().size() == 1; });
        app.press("Esc");
        app.settle();
        QVERIFY(app->scheduler.finished() == whole && app.project().volume == whole);
    }

    void aResultIsPinnedSweptAndKept() {
        Driver app;
        restoreWithALesion(app);
        const ImagePtr result = app->scheduler.finished()->result.image;
        app.press("Ctrl+P");
        QVERIFY(app.project().pinned.at(0).result.image == result);
        app.window().findChild<QTabWidget*>()->setCurrentIndex(2);
        app.press("PgUp");
        app.window().findChild<QTabWidget*>()->setCurrentIndex(1);
        app.click("runSweep");
        app.waitFor([&] { return app->banner.text().startsWith("Best:"); });
        app.click("applyPoint");
        app.settle();
        QVERIFY(app->scheduler.finished()->isOfVolume());

        const ImagePtr applied = app->scheduler.finished()->result.image;
        app.click("Keep Result");
        QVERIFY(app.project().source.image == applied && countMissing(*app.project().mask) == 0);
        app.press("Ctrl+Z");
        app.settle();
        QVERIFY(app->scheduler.finished()->result.image == applied && app->canvas.content().restored);
    }

    void aProjectKeepsTheResultAndTheView() {
        Driver app;
        restoreWithALesion(app);
        app.press("Ctrl+P");
        app.click("Plane: Coronal");
        app.type("Slice number", "9");
        app.type("display-window", "0.25");
        app.type("display-level", "0.375");
        app.settle();
        const ui::RunRecordPtr saved = app->scheduler.finished();
        const Voxel cursor = app.project().view.cursor;
        app.chooseFile(app->actions.saveProject, "head.lacuna");

        app.launch();
        app.open("head.lacuna");
        QVERIFY(app.project().sliceOnView() == ui::SlicePlace({Axis::Y, 9}) &&
                app.project().view.cursor == cursor);
        QVERIFY(app->otherPlanes[0]->isVisible() &&
                app->otherPlanes[0]->displayWindow() == Range({0.25, 0.5}));
        QVERIFY(app->canvas.content().restored && !app->document.isModified());
        const ui::RunRecordPtr opened = app->scheduler.finished();
        QCOMPARE(reportJson(opened->recipe, opened->result), reportJson(saved->recipe, saved->result));
        QVERIFY(app.project().pinned.at(0).result.image->metadata().affine == scan().metadata().affine);
        app.chooseFile(app->actions.saveResult, "mended.nii.gz");
        const Image written = app.read("mended.nii.gz");
        QVERIFY(written.sameSamples(*saved->result.image) &&
                written.metadata().affine == scan().metadata().affine);

        app.write("head.nii", brainPart(boxAt({60, 90, 0}, {40, 32, 8})));
        app.open("head.lacuna");
        QVERIFY(!app->scheduler.finished() && app.project().pinned.size() == 2);
    }

    void readsVersion2() {
        Notes notes;
        const ui::Project project =
            ui::loadProject(LACUNA_SOURCE_DIR "/tests/ui/data/version-2.lacuna", notes);
        QVERIFY(notes.empty());
        QVERIFY(project.view.cursor == Voxel({3, 5, 2}) && project.view.threePlanes &&
                project.view.window == Range({10, 110}));
        QVERIFY(project.sliceOnView() == ui::SlicePlace({Axis::Y, 5}));
        const Restoration& result = project.currentVolume()->result;
        QCOMPARE(result.dimensions, 3);
        QCOMPARE(countMissing(*project.mask), std::size_t(8 * 7));
        QCOMPARE_LE(std::abs(result.image->at(3, 5, 2) - (10 * 3 + 5 * 5 + 3 * 2)), 1);
    }
};

QTEST_MAIN(VolumeTest)
#include "volume_test.moc"
