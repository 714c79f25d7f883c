#include "tests/support/pictures.h"
#include "tests/ui/driver.h"
#include "ui/model/storage/project_file.h"
#include "ui/support/text.h"

#include <lacuna/imaging/box.h>

#include <QApplication>
#include <QCheckBox>
#include <QClipboard>
#include <QFileDialog>
#include <QListWidget>
#include <QMenu>

using namespace lacuna;
using namespace lacuna::test;

namespace {

void mend(Driver& app, const QString& name, const Image& image = smallPicture()) {
    app.write(name, image);
    app.open(name);
    app.stroke({8, 8}, {14, 12});
    app.click(image.extent().isVolume() ? "Restore Whole Volume" : "Restore");
    app.settle();
}

void quit(Driver& app) {
    app.press("Ctrl+Q");
    app.waitFor([&] { return !app.window().isVisible(); });
}

QString copiedCommand(Driver& app) {
    QApplication::clipboard()->clear();
    app.press("Ctrl+Shift+C");
    app.waitFor([] { return !QApplication::clipboard()->text().isEmpty(); });
    return QApplication::clipboard()->text();
}

} // namespace

/// Files as other tools make them, and work that must not be lost.
class FilesTest : public QObject {
    Q_OBJECT

private slots:
    void closingOffersToSaveTheResult() {
        Driver app;
        mend(app, "head.nii", smallVolume());
        const ImagePtr volume = app->scheduler.finished()->result.image;
        app.stroke({3, 3}, {4, 4});
        app.settle();
        app.expectQuestion(QMessageBox::SaveAll);
        app.expectFile("head.nii");
        app.expectQuestion(QMessageBox::Yes);
        app.expectFile("work");
        quit(app);
        QVERIFY(app.read("head.nii").sameSamples(*volume));
        Notes notes;
        QVERIFY(ui::loadProject(app.path("work.lacuna"), notes).source.image->sameSamples(smallVolume()));

        app.launch();
        mend(app, "a.png");
        const ImagePtr picture = app->scheduler.finished()->result.image;
        app.write("b.png", smallPicture(2));
        app.expectQuestion(QMessageBox::Yes);
        app.expect([](QDialog& dialog) { QTest::keyClick(&dialog, Qt::Key_Escape); });
        app.open("b.png");
        QCOMPARE(app.project().source.name(), "a.png");
        app.expectQuestion(QMessageBox::Yes);
        app.expectFile("mended");
        app.open("b.png");
        QVERIFY(app.read("mended.png").sameSamples(*picture) && app.project().source.name() == "b.png");
    }

    void nothingIsAskedAfterSaveResultUnlessMoreWouldBeLost() {
        Driver app;
        mend(app, "a.png");
        app.chooseFile(app->actions.saveResult, "first.png");
        quit(app);

        app.launch();
        mend(app, "a.png");
        app.choose(app->actions.pin);
        app.chooseFile(app->actions.saveResult, "second.png");
        app.expect(
            [](QDialog& dialog) { QVERIFY(!static_cast<QMessageBox&>(dialog).button(QMessageBox::Yes)); });
        app.press("Ctrl+Q");
        app.settle();
        QVERIFY(app.window().isVisible());

        app.launch();
        mend(app, "head.nii", smallVolume());
        app.chooseFile(app->actions.saveResult, "slice.png");
        app.expectQuestion(QMessageBox::Discard);
        quit(app);
    }

    void anAddedExtensionNeverReplacesAFileUnasked() {
        Driver app;
        mend(app, "a.png");
        app.write("b.png", smallPicture(2));
        app.expect([&](QDialog& dialog) {
            // A default suffix is what the desktops' dialogs add too late.
            QVERIFY(static_cast<QFileDialog&>(dialog).defaultSuffix().isEmpty());
        });
        app.press("Ctrl+S");
        app.settle();
        app.expectFile("b");
        app.expectQuestion(QMessageBox::No);
        app.expectFile("c");
        app.press("Ctrl+S");
        app.settle();
        QVERIFY(app.read("b.png").sameSamples(smallPicture(2)));
        app.expectFile("b");
        app.expectQuestion(QMessageBox::Yes);
        app.press("Ctrl+S");
        app.settle();
        QVERIFY(app.read("b.png").sameSamples(app.read("c.png")));

        app.expect([](QDialog& dialog) {
            const QString filter = static_cast<QFileDialog&>(dialog).nameFilters().first();
            QVERIFY2(filter.contains("*.jpg ") && filter.contains("*.JPG "), qPrintable(filter));
        });
        app.press("Ctrl+O");
        app.settle();
    }

    void labelsAreTickedInAList() {
        Driver app;
        app.write("a.png", smallPicture());
        app.open("a.png");
        Plane labels(smallPicture().extent());
        forVoxels({{8, 8, 0}, {38, 12, 1}}, [&](Voxel at) {
            labels(at) = at.x < 18 ? 1 : at.x < 28 ? 2 : 4;
        });
        app.write("labels.npy", Image(labels));
        app.expectFile("labels.npy");
        app.expect([&](QDialog&) {
            auto& list = static_cast<QListWidget&>(app.find("Labels"));
            QCOMPARE(list.count(), 3);
            const QRect row = list.visualItemRect(list.item(1));
            QTest::mouseClick(list.viewport(), Qt::LeftButton, {}, {row.left() + 10, row.center().y()});
            app.click("Import");
        });
        app.press("Ctrl+M");
        app.settle();
        const Mask& mask = *app.project().mask;
        QVERIFY(countMissing(mask) == 80 && mask(10, 9) == 1 && mask(20, 9) == 0);
        // The file as a whole is not this mask.
        QVERIFY(!copiedCommand(app).contains("labels.npy"));
    }

    void aCutOutsOptionsGoIntoTheResultTheProjectAndTheCommand() {
        Driver app;
        Image cutOut(smallPicture().extent(), SampleType::UInt16, 1, true);
        Plane alpha(cutOut.extent());
        forVoxels({{4, 4, 0}, {50, 40, 1}}, [&](Voxel at) { alpha(at) = 65535; });
        cutOut.setPlane(0, smallPicture().plane());
        cutOut.setPlane(1, alpha);
        cutOut.metadata().carried.set(Carried::Texts, {"Author\0Ann\0", 11});
        mend(app, "a.png", cutOut);
        QVERIFY2(app->banner.text().contains("turning off Fill transparent pixels"),
                 qPrintable(app->banner.text()));
        app.click("Fill transparent pixels");
        app.type("Value range", "9:1");
        QVERIFY(app->banner.isError() && !app.project().recipe.range);
        app.type("Value range", "0:255");
        app.settle();
        app.chooseFile(app->actions.saveResult, "kept.png");
        QVERIFY(app.read("kept.png").plane(1) == alpha &&
                app.read("kept.png").metadata().carried.has(Carried::Texts));
        app.click("Keep metadata when saving");
        app.chooseFile(app->actions.saveProject, "a.lacuna");

        app.launch();
        app.open("a.lacuna");
        QVERIFY(!static_cast<QCheckBox&>(app.find("Fill transparent pixels")).isChecked());
        app.click("Restore");
        app.settle();
        app.chooseFile(app->actions.saveResult, "bare.png");
        QVERIFY(app.read("bare.png").metadata().carried.empty());
        const QString script =
            QString("PATH='%1':\"$PATH\" %2").arg(QFileInfo(LACUNA_CLI).path(), copiedCommand(app));
        QVERIFY2(std::system(script.toUtf8()) == 0 && script.contains("--range 0:255"), qPrintable(script));
        QCOMPARE(readFile(ui::toPath(app.path("a-restored.png"))),
                 readFile(ui::toPath(app.path("bare.png"))));
    }

    void aVolumeSavedAsDicomIsAFolder() {
        Driver app;
        mend(app, "head.nii", smallVolume());
        app.chooseFile(app->actions.saveResult, "series.dcm");
        QVERIFY(app.read("series").sameSamples(*app->scheduler.finished()->result.image));
        app.expectFile("series.dcm");
        app.expectQuestion(QMessageBox::No);
        app.press("Ctrl+S");
        app.settle();
    }

    void aProjectThatTookAStacksPagesAsSlicesStillOpens() {
        Driver app;
        const ImagePtr volume = std::make_shared<const Image>(smallVolume());
        writeFrames(ui::toPath(app.path("stack.tif")), {volume, volume}, Overwrite::Allow);
        Notes notes;
        ui::saveProject(app.path("old.lacuna"), ui::newProject(ui::loadSource(
                                                    app.path("stack.tif"), {.pagesAsSlices = true}, notes)));
        app.open("old.lacuna");
        QCOMPARE(app.project().source.image->extent().depth, 12);
        app.open("stack.tif");
        QVERIFY(app.project().source.image->extent().depth == 6 && app.project().source.frames == 2);
    }

    void anotherSampleKeepsTheNoiseAndItsDenoising() {
        Driver app;
        app.window().start();
        app.settle();
        app.select("Noise", "Gaussian");
        const Recipe tried = app.project().recipe;
        QVERIFY(tried.denoise.mode == Denoise::Mode::Auto);
        for (QAction* action : app.window().findChildren<QAction*>()) {
            if (action->text() == ui::samples()[1].title)
                app.choose(action);
        }
        app.settle();
        QCOMPARE(app.project().source.path, ui::samples()[1].path);
        QVERIFY(app.project().recipe.damage == tried.damage && app.project().recipe.denoise == tried.denoise);
    }
};

QTEST_MAIN(FilesTest)
#include "files_test.moc"
