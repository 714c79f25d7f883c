#include "tests/support/pictures.h"
#include "tests/ui/driver.h"
#include "ui/model/document/mask_edits.h"

#include <lacuna/imaging/metrics.h>
#include <lacuna/support/random.h>

#include <QApplication>
#include <QClipboard>
#include <QLabel>
#include <QWindow>

using namespace lacuna;
using namespace lacuna::test;

namespace {

/// The small picture with a white scratch over x 10 to 49, y 8 to 9.
Image scratchedPicture() {
    Image image = smallPicture();
    Plane values = image.plane();
    for (double& value : values.values())
        value = std::min(value, 240.0);
    for (const int y : {8, 9})
        std::ranges::fill(values.row(y).subspan(10, 40), 255);
    image.setPlane(0, values);
    return image;
}

int grayAt(const Driver& app, const QPointF& pixel) {
    return qGray(app->canvas.grab().toImage().pixel(app.onCanvas(pixel)));
}

} // namespace

/// What someone with a really damaged image does.
class EditingTest : public QObject {
    Q_OBJECT

private slots:
    void opensPaintsRestoresAndSaves() {
        Driver app;
        const Image damaged = scratchedPicture();
        app.write("old photo.png", damaged);
        app.open("old photo.png");
        QVERIFY(!app.project().recipe.damage && !app->scheduler.preview().reference);
        QVERIFY(!app.lookFor("Solver") && !app.lookFor("Plots") && !app.lookFor("Pattern"));

        app.click("Restore");
        QVERIFY(app->banner.text().contains("Nothing to restore"));
        app.type("brush-size", "4");
        app.stroke({10, 9}, {50, 9});
        app.click("Restore");
        app.settle();
        QVERIFY(!app.textOf("runStatus").contains("PSNR"));
        app.expectFile("mended");
        app.click("Save Result");
        app.settle();

        const Image saved = app.read("mended.png");
        QVERIFY(rmse(saved, smallPicture()) < rmse(damaged, smallPicture()) / 3);
        for (int y = 12; y < 48; ++y)
            QCOMPARE(saved.at(30, y), damaged.at(30, y));
        app.chooseFile(app->actions.exportMask, "mask.png");
        QVERIFY(readMask(app.path("mask.png").toStdString()).mask == *app.project().mask);
    }

    void everyToolEditsTheMaskAndIsUndone() {
        Driver app;
        app.write("a.png", scratchedPicture());
        app.open("a.png");
        std::vector<Mask> steps = {*app.project().mask};
        const auto marked = [&] { return countMissing(steps.emplace_back(*app.project().mask)); };

        app.press("V");
        app.stroke({20.5, 8.5}, {20.5, 8.5});
        QCOMPARE(marked(), 80);
        app.press("G");
        QCOMPARE(marked(), 42 * 4);
        app.press("R");
        app.stroke({14.5, 34.5}, {5.5, 30.5});
        QCOMPARE(marked(), 168 + 50);
        app.stroke({5.5, 30.5}, {14.5, 30.5}, Qt::ControlModifier);
        QCOMPARE(marked(), 168 + 40);
        app.press("E");
        app.type("brush-size", "20");
        app.stroke({10, 33}, {10, 33});
        QCOMPARE(marked(), 168);
        app.choose(app->actions.invertMask);
        QCOMPARE(marked(), 64 * 48 - 168);
        app.click("Clear Mask");
        QCOMPARE(marked(), 0);
        app.choose(app->actions.markSaturated);
        QCOMPARE(marked(), 80);

        for (std::size_t step = steps.size() - 1; step-- > 0;) {
            app.press("Ctrl+Z");
            QVERIFY(*app.project().mask == steps[step]);
        }
        QVERIFY(!app->actions.undo->isEnabled());
        for (std::size_t step = 1; step < steps.size(); ++step) {
            app.press("Ctrl+Shift+Z");
            QVERIFY(*app.project().mask == steps[step]);
        }
    }

    void bracketsSizeTheBrushAndShiftDrawsALine() {
        Driver app;
        app.write("a.png", smallPicture());
        app.open("a.png");
        app.type("brush-size", "2");
        app.press("[");
        app.stroke({5.5, 5.5}, {5.5, 5.5});
        QCOMPARE(countMissing(*app.project().mask), 1);
        app.stroke({24.5, 5.5}, {24.5, 5.5}, Qt::ShiftModifier);
        QCOMPARE(countMissing(*app.project().mask), 20);
        app.press("]");
        app.stroke({30, 30}, {30, 30});
        QCOMPARE(countMissing(*app.project().mask), 24);
    }

    void anUndoStepTurnsEitherMaskIntoTheOther() {
        Random random(7);
        for (int trial = 0; trial < 40; ++trial) {
            const Extent extent{1 + static_cast<int>(random.below(90)),
                                1 + static_cast<int>(random.below(90))};
            const Mask before = randomMask(extent, trial % 2 == 0 ? 0.9995 : 0.5, trial);
            const Mask after = randomMask(extent, trial % 3 == 0 ? 0.0005 : 0.9995, trial + 100);
            Mask mask = before;
            ui::flip(mask, ui::difference(before, after));
            QVERIFY(mask == after);
            ui::flip(mask, ui::difference(before, after));
            QVERIFY(mask == before);
        }
    }

    void keepingMakesTheResultTheInput() {
        Driver app;
        app.write("a.png", scratchedPicture());
        app.open("a.png");
        app.choose(app->actions.markSaturated);
        app.press("Ctrl+R");
        app.settle();
        const ImagePtr result = app->scheduler.finished()->result.image;
        app.click("Keep Result");
        QCOMPARE(app.project().source.image, result);
        QCOMPARE(countMissing(*app.project().mask), 0);
        app.chooseFile(app->actions.saveResult, "kept.png");
        QVERIFY(app.read("kept.png").sameSamples(*result));
        app.press("Ctrl+Z");
        QVERIFY(app.project().source.image->sameSamples(scratchedPicture()));
        QCOMPARE(countMissing(*app.project().mask), 80);
    }

    void showsBeforeAndAfterAndKeepsTheZoom() {
        Driver app;
        app.write("a.png", scratchedPicture());
        app.open("a.png");
        app.choose(app->actions.markSaturated);
        app.press("M");
        app.press("F5");
        app.settle();
        const QPointF left(15.5, 8.5);
        const QPointF right(45.5, 8.5);
        const int mended = qRound(app->canvas.content().restored.image()->at(45, 8));
        QVERIFY(mended < 250);
        QCOMPARE(grayAt(app, left), 255);
        QCOMPARE(grayAt(app, right), mended);

        QTest::keyPress(&app->canvas, Qt::Key_O);
        QCOMPARE(grayAt(app, right), 255);
        QTest::keyRelease(&app->canvas, Qt::Key_O);
        QCOMPARE(grayAt(app, right), mended);
        app.drag({*app->canvas.splitPosition(), app->canvas.height() / 2}, app.onCanvas({60, 24}));
        QCOMPARE(grayAt(app, right), 255);
        QCOMPARE(countMissing(*app.project().mask), 80);

        app.press("H");
        app.stroke(right, right);
        QCOMPARE(app.textOf("readout"),
                 QString("x 45, y 8  ·  input 255 (missing)  ·  restored %1").arg(mended));
        app.press("Ctrl+1");
        QCOMPARE(app.textOf("zoom"), "100%");
        for (int step = 0; step < 8; ++step)
            app.press("+");
        app.drag({100, 100}, {160, 140});
        const QTransform view = app->canvas.toWidget();
        app.click("Denoise: Auto");
        app.settle();
        QVERIFY(app->scheduler.finished());
        QCOMPARE(app->canvas.toWidget(), view);
    }

    void pastesAndCopiesPictures() {
        Driver app;
        QImage picture(40, 30, QImage::Format_RGB32);
        picture.fill(qRgb(200, 100, 50));
        picture.setPixel(20, 15, qRgb(0, 255, 0));
        QApplication::clipboard()->setImage(picture);
        app.press("Ctrl+V");
        app.settle();
        QCOMPARE(app.project().source.image->at(20, 15, 0, 1), 255);
        app.type("brush-size", "3");
        app.stroke({20.5, 15.5}, {20.5, 15.5});
        app.click("Restore");
        app.settle();
        app.press("Ctrl+C");
        app.waitFor([&] { return app->banner.text().startsWith("Copied"); });
        const QRgb copied = QApplication::clipboard()->image().pixel(20, 15);
        QVERIFY(std::abs(qRed(copied) - 200) <= 3 && std::abs(qGreen(copied) - 100) <= 3);
    }

    void badInputIsNamedAndLosesNothing() {
        Driver app;
        const QString name = "<b>a&b [*].png";
        app.write(name, smallPicture());
        app.drop(name);
        app.settle();
        app.stroke({5, 5}, {20, 5});
        const MaskPtr painted = app.project().mask;
        QVERIFY(app.window().windowHandle()->title().startsWith(name + '*'));

        writeFile(app.path("<i>notes.png").toStdString(), "not a picture at all", Overwrite::Allow);
        app.open("<i>notes.png");
        QVERIFY(app->banner.isError() && app->banner.text().contains("<i>notes.png"));
        QCOMPARE(app->banner.findChild<QLabel*>()->textFormat(), Qt::PlainText);
        app.write("small.png", Image({8, 8}, SampleType::UInt8));
        for (QAction* action : {app->actions.importMask, app->actions.loadReference}) {
            app.chooseFile(action, "small.png");
            QVERIFY(app->banner.isError() && app->banner.text().contains("is 8x8 but the image is 64x48"));
        }
        QCOMPARE(app.project().mask, painted);

        app.click("Clear Mask");
        app.choose(app->actions.invertMask);
        app.click("Restore");
        app.settle();
        QVERIFY(app->banner.isError() && app->banner.text().contains("Nothing is observed"));
    }

    void showsAVolumeInEachPlane() {
        Driver app;
        app.write("head.nii", smallVolume());
        app.open("head.nii");
        QCOMPARE(app.project().recipe.slice, 3);
        QCOMPARE(app->canvas.content().labels.top, "A");
        app.press("PgUp");
        app.click("Plane: Coronal");
        app.type("Slice number", "7");
        app.settle();
        QCOMPARE(app->canvas.content().labels.top, "S");
        QCOMPARE(app->canvas.pixelAspect(), 3);
        const Image& shown = *app->canvas.content().damaged.image();
        const int x = app->canvas.content().labels.left == "L" ? 2 : 21;
        QCOMPARE(shown.at(2, 0), smallVolume().at(x, 7, 5));
        app.click("Plane: Axial");
        QCOMPARE(app.project().recipe.slice, 4);

        app.settle();
        app.type("display-window", "100");
        app.type("display-level", "120");
        QVERIFY(app->canvas.displayWindow() == Range({70, 170}));
        app.drag({200, 200}, {260, 200}, {}, Qt::RightButton);
        QVERIFY(app->canvas.displayWindow().span() > 110);
        app.press("W");
        QVERIFY(app->canvas.displayWindow() == app.project().source.window);
    }

    void restoresASliceOrTheWholeVolume() {
        Driver app;
        app.write("head.nii", smallVolume());
        app.open("head.nii");
        app.press("R");
        app.stroke({3.5, 3.5}, {4.5, 4.5});
        QCOMPARE(countMissing(*app.project().mask), 4);
        app.click("Edit every slice at once");
        app.stroke({13.5, 13.5}, {14.5, 14.5});
        QCOMPARE(countMissing(*app.project().mask), 4 + 6 * 4);
        app.click("Restore");
        app.settle();
        QVERIFY(!app->scheduler.finished()->result.image->extent().isVolume());

        app.click("Restore Whole Volume");
        QVERIFY(app.textOf("runStatus").startsWith("Volume: "));
        app.settle();
        app.click("Plane: Sagittal");
        app.settle();
        QVERIFY(app->canvas.content().restored);
        app.chooseFile(app->actions.saveResult, "whole.nii.gz");
        const Image saved = app.read("whole.nii.gz");
        QVERIFY(saved.sameSamples(
            *restore(app.project().inputs(), {.solver = app.project().recipe.solver}).image));
        QVERIFY(saved.metadata().affine == smallVolume().metadata().affine);
        app.chooseFile(app->actions.saveResult, "one.png");
        QVERIFY(app.read("one.png").extent() == Extent({20, 6}) &&
                app->banner.text().contains("slice 14 alone"));
    }

    void aRestoredVolumeIsUnsavedWork() {
        Driver app;
        app.write("head.nii", smallVolume());
        app.open("head.nii");
        app.press("L");
        app.chooseFile(app->actions.saveProject, "head.lacuna");
        QVERIFY(!app->document.isModified());
        app.click("Restore Whole Volume");
        app.settle();
        QVERIFY(app->document.isModified());
    }

    void asksForTheLayoutOfRawData() {
        Driver app;
        writeFile(app.path("scan_3x2x2.raw").toStdString(), "abcdefghijklmnopqrstuvwx", Overwrite::Allow);
        app.expect([&](QDialog& dialog) {
            QVERIFY(app.textOf("rawVerdict").contains("takes 12 bytes"));
            app.select("Sample type", "uint16");
            app.select("Byte order", "Big-endian");
            QVERIFY(app.textOf("rawVerdict").contains("fits"));
            QTest::keyClick(&dialog, Qt::Key_Return);
        });
        app.open("scan_3x2x2.raw");
        QVERIFY(app.project().source.image->extent() == Extent({3, 2, 2}));
        QCOMPARE(app.project().source.image->at(1, 0), 'c' * 256 + 'd');
    }

    void choosesAFrameOfFourDimensionalData() {
        Driver app;
        // The six slices become two frames of three: dim[0], dim[3] and dim[4] of the header.
        std::string bytes = readFile(app.write("series.nii", smallVolume()).toStdString());
        bytes[40] = 4;
        bytes[46] = 3;
        bytes[48] = 2;
        writeFile(app.path("series.nii").toStdString(), bytes, Overwrite::Allow);
        app.open("series.nii");
        app.type("Frame", "1");
        app.settle();
        QCOMPARE(app.project().source.image->at(5, 5, 1), smallVolume().at(5, 5, 4));
    }
};

QTEST_MAIN(EditingTest)
#include "editing_test.moc"
