#include "tests/support/marks.h"
#include "tests/support/pictures.h"
#include "tests/ui/driver.h"
#include "ui/experiments/experiment_window.h"
#include "ui/support/text.h"

#include <lacuna/pipeline/registry.h>
#include <lacuna/support/random.h>

#include <QApplication>
#include <QScopeGuard>

#include <atomic>
#include <csignal>
#include <cstdlib>

#include <sys/resource.h>

using namespace lacuna;
using namespace lacuna::test;

namespace {

/// Requests of this size or more fail, as the large ones do first when memory runs out.
std::atomic<std::size_t> memoryLimit = SIZE_MAX;

/// Does random things without waiting for any of them to end. Each action has its own stream of random
/// numbers, so a seed gives the same actions however fast the work in the background is.
class Monkey {
public:
    Monkey(Driver& app, std::uint64_t seed) : app_(app), seed_(seed), random_(seed) {
        Image colour({40, 56}, SampleType::UInt8, 3);
        for (int channel = 0; channel < 3; ++channel)
            colour.setPlane(channel, storedAs(syntheticPicture(40, 56, channel), SampleType::UInt8).plane());
        app.write(files_[0], withMarks(smallPicture(), {6, 1}).image);
        app.write(files_[1], colour);
        app.write(files_[2], smallVolume());
        app.write(files_[3], syntheticPicture(30, 1));
        writeFile(app.path(files_[4]).toStdString(), "\x89PNG cut short", Overwrite::Allow);
        app.discardUnsavedWork();
    }

    void act(int number) {
        random_ = Random(seed_, number);
        const std::uint64_t choice = random_.below(100);
        if (app_->document.isEmpty()) {
            app_.drop(files_[random_.below(3)]);
            app_.settle();
        } else if (choice < 2) {
            beginExperiment();
        } else if (choice < 22) {
            slide();
        } else if (choice < 35) {
            if (QWidget* list = usable("Solver"))
                app_.select(*list, ui::qt(pick(solverSpecs()).label));
        } else if (choice < 50) {
            click();
        } else if (choice < 80) {
            app_.press(pick(keys_));
        } else if (choice < 92) {
            app_.drag(somewhere(), somewhere());
        } else if (choice < 98) {
            app_.drop(pick(files_));
        } else {
            app_.press("Ctrl+R");
            app_.press("Ctrl+Q");
            app_.launch();
        }
        QTest::qWait(static_cast<int>(random_.below(3)));
    }

private:
    template <class List>
    const typename List::value_type& pick(const List& list) {
        return list[random_.below(list.size())];
    }

    QPoint somewhere() {
        return {static_cast<int>(random_.below(app_->canvas.width())),
                static_cast<int>(random_.below(app_->canvas.height()))};
    }

    /// Null if it is out of reach. No event comes between this and the action, so the control cannot go away.
    QWidget* usable(const QString& name) const {
        QWidget* widget = app_.lookFor(name);
        return widget != nullptr && widget->isEnabled() ? widget : nullptr;
    }

    /// The first usable one from a random place in the list on.
    QWidget* usableAmong(QStringList names) {
        std::rotate(names.begin(), names.begin() + static_cast<int>(random_.below(names.size())),
                    names.end());
        for (const QString& name : names) {
            if (QWidget* widget = usable(name))
                return widget;
        }
        return nullptr;
    }

    /// Its window is closed in mid-run.
    void beginExperiment() {
        app_.window().findChild<QAction*>(random_.below(2) == 0 ? "ts1-known-rank" : "spg-mri")->trigger();
        QTest::qWait(static_cast<int>(random_.below(60)));
        for (QWidget* window : app_.window().findChildren<ui::ExperimentWindow*>())
            window->close();
    }

    void slide() {
        QStringList names = {"find-sensitivity", "find-size", "keep",      "variance",
                             "denoise",          "Slice",     "Iteration", "display-level"};
        for (const ParameterSpec& spec : solverSpec(app_.project().recipe.solver).parameters) {
            if (spec.kind != ParameterSpec::Kind::Choice)
                names << ui::qt(spec.name);
        }
        if (QWidget* slider = usableAmong(names))
            app_.slide(*slider, random_.uniform());
    }

    void click() {
        QStringList names = {"Plane: Axial",
                             "Plane: Coronal",
                             "Plane: Sagittal",
                             "Denoise: Off",
                             "Denoise: Auto",
                             "Denoise: Manual",
                             "Quality: Fast",
                             "Restore Whole Volume",
                             "Keep Result",
                             "Pin Run",
                             "Repair Marks",
                             "Marks: Dark",
                             "Auto-restore after each stroke",
                             "Convert to gray",
                             "Edit every slice at once",
                             "Paint a ball through the slices"};
        QWidget* button = usableAmong(names);
        QVERIFY(button != nullptr);
        app_.click(*button);
    }

    Driver& app_;
    std::uint64_t seed_;
    Random random_;
    const std::vector<QString> files_ = {"gray.png", "colour.png", "head.nii.gz", "row.npy", "broken.png"};
    const std::vector<const char*> keys_ = {
        "Ctrl+R", "Ctrl+R", "Ctrl+D", "Ctrl+D", "Ctrl+L", "Ctrl+Z", "Ctrl+Y",      "Ctrl+I", "Ctrl+C",
        "P",      "N",      "Esc",    "PgUp",   "PgDown", "B",      "E",           "R",      "V",
        "H",      "G",      "1",      "2",      "3",      "+",      "-",           "F",      "]",
        "O",      "4",      "L",      "D",      "Ctrl+F", "Ctrl+F", "Ctrl+Return", ".",      "X",
        "S",      "Q",      "Y",      "A",      "C",      "Shift+G"};
};

/// What is on the canvas belongs to the document as it is now.
void checkNothingIsStale(const Driver& app) {
    const ui::Canvas::Content& shown = app->canvas.content();
    if (shown.restored)
        QVERIFY(shown.restored.image()->extent() == shown.damaged.image()->extent());
    if (const ui::RunRecordPtr finished = app->scheduler.liveRun().finished()) {
        QVERIFY(finished->isOfVolume() ? finished == app.project().currentVolume()
                                       : finished->recipe == app.project().recipe);
        QVERIFY(finished->inputs.image == app.project().source.image &&
                *finished->inputs.mask == *app.project().mask);
    }
}

} // namespace

void* operator new(std::size_t size) {
    void* block = size < memoryLimit ? std::malloc(std::max<std::size_t>(size, 1)) : nullptr;
    if (block == nullptr)
        throw std::bad_alloc();
    return block;
}

void* operator new(std::size_t size, const std::nothrow_t&) noexcept {
    return size < memoryLimit ? std::malloc(std::max<std::size_t>(size, 1)) : nullptr;
}

[[gnu::noinline]] void operator delete(void* block) noexcept {
    std::free(block);
}

[[gnu::noinline]] void operator delete(void* block, std::size_t) noexcept {
    std::free(block);
}

class StressTest : public QObject {
    Q_OBJECT

private slots:
    /// LACUNA_STRESS_SEED picks another sequence.
    void survivesAThousandRandomActions() {
        Driver app;
        const int seed = qEnvironmentVariableIntValue("LACUNA_STRESS_SEED");
        Monkey monkey(app, seed);
        for (int action = 0; action < 1000; ++action) {
            monkey.act(action);
            checkNothingIsStale(app);
            QVERIFY2(!QTest::currentTestFailed(),
                     qPrintable(QString("at action %1 of LACUNA_STRESS_SEED=%2").arg(action).arg(seed)));
        }
        app.press("Esc");
        app.open("gray.png");
        app->scheduler.setRestoresByItself(true);
        app.choose(app->actions.simulate);
        app.settle();
        QVERIFY(app->scheduler.finished()->result.image->sameSamples(
            *restore(app.project().inputs(), app.project().recipe).image));
    }

    void runningOutOfMemoryLosesNothing() {
        Driver app;
        app.write("large.png", storedAs(syntheticPicture(1200, 1000), SampleType::UInt8));
        app.open("large.png");
        app.stroke({100, 100}, {130, 100});
        app.settle();
        const ui::Project before = app.project();
        const auto lift = qScopeGuard([] { memoryLimit = SIZE_MAX; });
        const std::function<void()> attempts[] = {
            [&] { app.click("Restore"); },   [&] { app.stroke({300, 300}, {400, 300}); },
            [&] { app.click("Grow Mask"); }, [&] { app.press("Ctrl+Z"); },
            [&] { app.drop("large.png"); },
        };
        for (const auto& attempt : attempts) {
            app->banner.dismiss();
            memoryLimit = 1'000'000;
            attempt();
            app.settle();
            memoryLimit = SIZE_MAX;
            QVERIFY2(app->banner.isError() && app->banner.text().contains("enough memory"),
                     qPrintable(app->banner.text()));
            QVERIFY(app.project().mask == before.mask && app.project().source.image == before.source.image);
        }
        app.click("Restore");
        app.settle();
        QVERIFY(app->scheduler.finished());
        app.press("Ctrl+Z");
        QCOMPARE(countMissing(*app.project().mask), 0);
    }

    void aFullDiskLosesNothing() {
        Driver app;
        app.write("a.png", smallPicture());
        app.open("a.png");
        app.chooseFile(app->actions.saveProject, "a.lacuna");
        const std::string earlier = readFile(app.path("a.lacuna").toStdString());
        app.choose(app->actions.simulate);
        app.settle();
        app.click("Pin Run");

        rlimit usual = {};
        getrlimit(RLIMIT_FSIZE, &usual);
        const rlimit full = {1000, usual.rlim_max};
        std::signal(SIGXFSZ, SIG_IGN);
        setrlimit(RLIMIT_FSIZE, &full);
        app.chooseFile(app->actions.saveResult, "result.npy");
        const QString resultMessage = app->banner.text();
        app.expectQuestion(QMessageBox::Save);
        app.press("Ctrl+Q");
        app.settle();
        setrlimit(RLIMIT_FSIZE, &usual);

        QVERIFY(resultMessage.contains("too large") && !QFile::exists(app.path("result.npy")));
        QVERIFY(app->banner.isError() && app.window().isVisible() && app.window().isWindowModified());
        QCOMPARE(readFile(app.path("a.lacuna").toStdString()), earlier);
        app.press("Ctrl+Shift+S");
        app.settle();
        QVERIFY(!app.window().isWindowModified() && app->scheduler.finished());
    }
};

QTEST_MAIN(StressTest)
#include "stress_test.moc"
