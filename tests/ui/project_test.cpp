#include "tests/support/pictures.h"
#include "tests/ui/driver.h"
#include "ui/model/storage/project_file.h"
#include "ui/support/text.h"
#include "ui/window/file_dialogs.h"

#include <lacuna/pipeline/registry.h>
#include <lacuna/support/error.h>
#include <lacuna/support/random.h>

#include <QApplication>
#include <QClipboard>

using namespace lacuna;
using namespace lacuna::test;

namespace {

const QString storedProject = LACUNA_SOURCE_DIR "/tests/ui/data/version-1.lacuna";

void paintOn(Driver& app, const QString& name) {
    app.write(name, smallPicture());
    app.open(name);
    app.type("brush-size", "4");
    app.stroke({8, 8}, {40, 30});
}

/// Runs the copied line in a shell, as a user would, and compares what it writes with the window's result.
void reproduce(Driver& app, const QString& output) {
    app.settle();
    QVERIFY(app->scheduler.finished());
    QApplication::clipboard()->clear();
    app.press("Ctrl+Shift+C");
    app.waitFor([] { return !QApplication::clipboard()->text().isEmpty(); });
    const QString line = QApplication::clipboard()->text();
    QVERIFY2(app.runs(line), qPrintable(line));
    QVERIFY2(app.read(output).sameSamples(*app->scheduler.finished()->result.image), qPrintable(line));
    QVERIFY(QFile::remove(app.path(output)));
}

} // namespace

/// Keeping work, and repeating it elsewhere.
class ProjectTest : public QObject {
    Q_OBJECT

private slots:
    void survivesAMoveWithItsImage() {
        Driver app;
        QDir(app.path(".")).mkpath("here/images");
        paintOn(app, "here/images/фото 1.png");
        app.choose(app->actions.simulate);
        app.type("Seed", "18446744073709551615");
        app.settle();
        app.click("Pin Run");
        app.chooseFile(app->actions.saveProject, "here/work");
        QVERIFY(!app.window().isWindowModified());
        const ui::Project saved = app.project();
        const ImagePtr result = app->scheduler.finished()->result.image;

        QVERIFY(QDir().rename(app.path("here"), app.path("there")));
        app.launch();
        app.open("there/work.lacuna");
        QCOMPARE(ui::recentFiles().first(), app.path("there/work.lacuna"));
        QVERIFY(!app.window().isWindowModified());
        QVERIFY(app.project().recipe == saved.recipe && *app.project().mask == *saved.mask);
        QCOMPARE(app.project().pinned.size(), 1);
        const ui::PinnedRun& run = app.project().pinned[0];
        QVERIFY(run.result.image->sameSamples(*result) &&
                *run.scene.missing == *saved.pinned[0].scene.missing);
        QCOMPARE(run.result.trace.back().psnr, saved.pinned[0].result.trace.back().psnr);
        app.click("Restore");
        app.settle();
        QVERIFY(app->scheduler.finished()->result.image->sameSamples(*result));

        QVERIFY(QFile::remove(app.path("there/images/фото 1.png")));
        app.expect([](QDialog& whereIsIt) { whereIsIt.reject(); });
        app.open("there/work.lacuna");
        QVERIFY(app->banner.isError() &&
                app->banner.text().contains("cannot find its image images/фото 1.png"));
    }

    void holdsAnImageWhoseFileWasOverwritten() {
        Driver app;
        paintOn(app, "a.png");
        app.click("Restore");
        app.settle();
        app.expectFile("a.png");
        app.expectQuestion(QMessageBox::Yes);
        app.press("Ctrl+S");
        app.settle();
        QVERIFY(!app.read("a.png").sameSamples(smallPicture()));
        app.chooseFile(app->actions.saveProject, "a.lacuna");
        app.open("a.lacuna");
        QVERIFY(app.project().source.image->sameSamples(smallPicture()));
    }

    void readsVersion1() {
        Notes notes;
        const ui::Project project = ui::loadProject(storedProject, notes);
        QVERIFY(notes.empty());
        QVERIFY(project.source.image->extent() == Extent({16, 12}));
        QCOMPARE(project.source.image->at(3, 2), 3 * 10 + 2 * 5);
        QCOMPARE(countMissing(*project.mask), 6);
        QVERIFY((*project.mask)(4, 5) == 1 && project.recipe.solver == "spg" &&
                project.recipe.damage->seed == 7);
        QCOMPARE(project.pinned.size(), 1);
        QCOMPARE(project.pinned[0].name, "First try");
        QCOMPARE(project.pinned[0].result.trace.size(), 3);
        QVERIFY(project.pinned[0].scene.damaged);
    }

    void readsVersion3() {
        Notes notes;
        const ui::Project project =
            ui::loadProject(LACUNA_SOURCE_DIR "/tests/ui/data/version-3.lacuna", notes);
        QVERIFY(notes.size() == 1 && notes[0].starts_with("the data is 4-D"));
        QVERIFY(project.recipe.lesions && project.source.frames == 3);
        QVERIFY(countMissing(*project.mask) == 1 && (*project.mask)(1, 0, 0) == 1);
        QCOMPARE(countMissing(*project.maskOfFrame(1)), 0);
        QVERIFY(countMissing(*project.maskOfFrame(2)) == 3 && (*project.maskOfFrame(2))(1, 1, 1) == 1);
    }

    void explainsADamagedOrNewerFile() {
        Driver app;
        paintOn(app, "a.png");
        const MaskPtr painted = app.project().mask;
        const QString text = ui::qt(readFile(storedProject.toStdString()));
        QVERIFY(QFile::copy(QFileInfo(storedProject).dir().filePath("ramp.pgm"), app.path("ramp.pgm")));
        const std::pair<QString, const char*> cases[] = {
            {text.left(text.size() / 2), "the project is damaged"},
            {QString(text).replace("\"mask\":\"AAA", "\"mask\":\"BAA"), "the mask cannot be read"},
            {QString(text).replace("\"version\":1}", "\"version\":4}"), "needs a newer Lacuna"},
            {"", "not a Lacuna project"},
        };
        for (const auto& [content, message] : cases) {
            writeFile(app.path("bad.lacuna").toStdString(), content.toStdString(), Overwrite::Allow);
            app.open("bad.lacuna");
            QVERIFY2(app->banner.isError() && app->banner.text().contains(message),
                     qPrintable(app->banner.text()));
            QCOMPARE(app.project().mask, painted);
        }

        Random random(3);
        int refused = 0;
        for (int trial = 0; trial < 300; ++trial) {
            std::string content = text.toStdString();
            content[random.below(content.size())] = "0\"-9A}"[random.below(6)];
            QFile file(app.path("bad.lacuna"));
            QVERIFY(file.open(QIODevice::WriteOnly) && file.write(content.c_str()) > 0 && file.flush());
            try {
                Notes notes;
                ui::loadProject(file.fileName(), notes);
            } catch (const Error&) {
                ++refused;
            }
        }
        QVERIFY(refused > 50);
    }

    void asksBeforeUnsavedWorkIsLost() {
        Driver app;
        paintOn(app, "a.png");
        const Mask painted = *app.project().mask;
        app.write("b.png", smallPicture(2));
        app.expectQuestion(QMessageBox::Cancel);
        app.open("b.png");
        app.expectQuestion(QMessageBox::Cancel);
        app.press("Ctrl+Q");
        QVERIFY(app.window().isVisible() && *app.project().mask == painted);

        app.expectQuestion(QMessageBox::Save);
        app.expectFile("a.lacuna");
        app.press("Ctrl+Q");
        app.waitFor([&] { return !app.window().isVisible(); });
        app.launch();
        app.window().start(app.path("a.lacuna"));
        app.settle();
        QVERIFY(*app.project().mask == painted);
    }

    void recoversWorkAfterACrash() {
        Driver app;
        paintOn(app, "a.png");
        const Mask painted = *app.project().mask;
        const QDir folder(ui::dataFolder("recovery"));
        const auto copies = [&] { return folder.entryList({"*.lacuna"}); };
        app.waitFor([&] { return !copies().isEmpty(); });
        QVERIFY(ui::Recovery::findAbandoned().isEmpty());
        // A crash leaves the copy as it is, with no process holding its lock.
        QVERIFY(QFile::copy(folder.filePath(copies().first()), folder.filePath("crashed.lacuna")));

        app.launch();
        QCOMPARE(copies(), QStringList("crashed.lacuna"));
        app.expectQuestion(QMessageBox::Save);
        app.window().start();
        app.settle();
        QVERIFY(*app.project().mask == painted && app.window().isWindowModified());
        app.chooseFile(app->actions.saveProject, "a.lacuna");
        app.waitFor([&] { return copies().isEmpty(); });
    }

    void theCopiedCommandLineReproducesTheResult() {
        Driver app;
        paintOn(app, "it's $HOME.png");
        app.click("Restore");
        reproduce(app, "it's $HOME-restored.png");

        app.click("Keep Result");
        app.choose(app->actions.simulate);
        app.select("Pattern", "Scratches");
        app.select("Noise", "Gaussian mixture (GMM)");
        app.slide("variance", 0.4);
        app.select("Solver", ui::qt(solverSpec("spg").label));
        app.slide("nu", 0.45);
        reproduce(app, "it's $HOME-restored.png");

        app.discardUnsavedWork();
        for (const QString extension : {".nii.gz", ".tif", ".npy"}) {
            app.write("head" + extension, smallVolume());
            app.open("head" + extension);
            app.click(extension == ".nii.gz" ? "Plane: Coronal" : "Plane: Across y");
            app.settle();
            app.stroke({2, 1}, {4, 4});
            app.click("Restore");
            reproduce(app, QString("head-slice-%1-restored.png").arg(*app.project().recipe.slice));
            app.click("Restore Whole Volume");
            reproduce(app, "head-restored" + extension);
        }
    }

    void aSavedRecipeGivesTheSameSettingsBack() {
        Driver app;
        paintOn(app, "a.png");
        app.choose(app->actions.simulate);
        app.slide("keep", 0.8);
        app.click("Denoise: Manual");
        app.slide("denoise", 0.3);
        app.chooseFile(app->actions.saveRecipe, "recipe.json");
        const Recipe recipe = app.project().recipe;
        QVERIFY(recipeFromJson(readFile(app.path("recipe.json").toStdString())) == recipe);
        app.launch();
        app.open("a.png");
        app.chooseFile(app->actions.loadRecipe, "recipe.json");
        QVERIFY(app.project().recipe == recipe && app->scheduler.finished());
    }
};

QTEST_MAIN(ProjectTest)
#include "project_test.moc"
