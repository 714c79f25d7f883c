// How quickly the window answers: from a slider to the first new iterate, frames on a large image, and
// from a stroke to its repair. An argument picks one of sliders, frames and strokes.
#include "tests/support/marks.h"
#include "tests/support/pictures.h"
#include "ui/panels/parameter_editor.h"
#include "ui/window/appearance.h"
#include "ui/window/main_window.h"

#include <lacuna/pipeline/registry.h>
#include <lacuna/support/stopwatch.h>

#include <QApplication>
#include <QMouseEvent>
#include <QSlider>
#include <QTemporaryDir>

#include <fmt/format.h>

#include <algorithm>

using namespace lacuna;

namespace {

/// Runs the event loop until the condition holds, and returns the longest that it stalled, in milliseconds.
double waitFor(const std::function<bool()>& condition) {
    QEventLoop loop;
    QTimer tick;
    Stopwatch sinceTick;
    double longest = 0;
    tick.setTimerType(Qt::PreciseTimer);
    QObject::connect(&tick, &QTimer::timeout, [&] {
        longest = std::max(longest, std::exchange(sinceTick, {}).seconds());
        if (condition())
            loop.quit();
    });
    tick.start(1);
    loop.exec();
    return 1000 * longest;
}

/// The median and the worst time of `act` and of drawing what it changed, in milliseconds.
/// It gives up repeating after five seconds.
std::pair<double, double> timeOf(int repeats, const std::function<void(int)>& act) {
    std::vector<double> times;
    const Stopwatch total;
    for (int i = 0; i < repeats && total.seconds() < 5; ++i) {
        const Stopwatch stopwatch;
        act(i);
        QApplication::processEvents();
        times.push_back(1000 * stopwatch.seconds());
    }
    std::ranges::sort(times);
    return {times[times.size() / 2], times.back()};
}

void sliderLatency(ui::MainWindow& window) {
    const ui::Workbench& bench = window.bench();
    window.start();
    waitFor([&] { return static_cast<bool>(bench.canvas.content().damaged); });
    auto* slider = window.findChild<QWidget*>("keep")->findChild<QSlider*>();
    fmt::print(
        "From a move of the sampling ratio, in mid-run, to the first new iterate on screen (512x512)\n");
    fmt::print("{:<10} {:>10} {:>10}   the target is 60 ms\n", "solver", "median ms", "worst ms");
    for (const SolverSpec& solver : solverSpecs()) {
        bench.document.editRecipe(
            [&](Recipe& recipe) { recipe = {.damage = Damage(), .solver = solver.id}; });
        const auto times = timeOf(15, [&](int move) {
            slider->setValue(93 + move);
            waitFor([&] { return bench.canvas.content().restored || !bench.scheduler.isBusy(); });
        });
        fmt::print("{:<10} {:>10.0f} {:>10.0f}\n", solver.id, times.first, times.second);
    }
}

void mouse(ui::Canvas& canvas, QEvent::Type type, const QPointF& position, Qt::MouseButton button) {
    QMouseEvent event(type, position, position, type == QEvent::MouseMove ? Qt::NoButton : button,
                      type == QEvent::MouseButtonRelease ? Qt::NoButton : button, {});
    QApplication::sendEvent(&canvas, &event);
}

std::pair<double, double> dragFrames(ui::Canvas& canvas, const QPointF& from, Qt::MouseButton button) {
    mouse(canvas, QEvent::MouseButtonPress, from, button);
    const auto times =
        timeOf(40, [&](int step) { mouse(canvas, QEvent::MouseMove, from + QPointF(5, 1) * step, button); });
    mouse(canvas, QEvent::MouseButtonRelease, from + QPointF(5, 1) * 39, button);
    return times;
}

using Rows = std::vector<std::pair<const char*, std::pair<double, double>>>;

Rows frames(ui::MainWindow& window, int width, int height) {
    const ui::Workbench& bench = window.bench();
    ui::Canvas& canvas = bench.canvas;
    bench.document.open(ui::newProject(
        ui::sourceOf(test::storedAs(test::syntheticPicture(width, height), SampleType::UInt8))));
    const auto settle = [&] {
        return waitFor([&] { return !bench.scheduler.isBusy() && !bench.scheduler.isPreparing(); });
    };
    settle();
    Rows rows;
    rows.emplace_back("zoom", timeOf(40, [&](int step) { canvas.zoomBy(step < 20 ? 1.15 : 1 / 1.15); }));
    canvas.showActualSize();
    rows.emplace_back("pan at 100%", dragFrames(canvas, {300, 300}, Qt::MiddleButton));
    canvas.fit();
    rows.emplace_back("window and level", dragFrames(canvas, {300, 300}, Qt::RightButton));
    canvas.showActualSize();
    rows.emplace_back("brush", dragFrames(canvas, {300, 300}, Qt::LeftButton));
    canvas.fit();
    rows.emplace_back("undo, redo", timeOf(10, [&](int step) {
                          (step % 2 == 0 ? bench.actions.undo : bench.actions.redo)->trigger();
                      }));
    bench.actions.restore->trigger();
    const double stall = settle();
    rows.emplace_back("stall in a run", std::pair(stall, stall));
    rows.emplace_back("split", dragFrames(canvas, canvas.rect().center(), Qt::LeftButton));
    return rows;
}

/// From the end of a small stroke to its repair on screen, with Auto-restore on.
void strokeLatency(ui::MainWindow& window) {
    const ui::Workbench& bench = window.bench();
    ui::Canvas& canvas = bench.canvas;
    const auto settle = [&] {
        return waitFor([&] {
            return !bench.scheduler.isBusy() && !bench.scheduler.isPreparing() && !bench.editor.busy();
        });
    };
    const QTemporaryDir folder;
    const Image gray = test::enlarged(test::samplePart("camera.png", {6, 60}, {500, 333}), 12);
    Image colour(gray.extent(), gray.type(), 3);
    for (int channel = 0; channel < 3; ++channel)
        std::ranges::transform(gray.bytes(0), colour.bytes(channel).begin(), [channel](std::byte value) {
            return std::byte(std::to_integer<int>(value) * (8 - channel) / 8);
        });
    fmt::print(
        "\nMilliseconds on 24 megapixels, median (worst). A stroke is 12x60 pixels; the target is 200 ms\n");
    fmt::print("{:<8} {:>14} {:>14} {:>7} {:>14} {:>14}\n", "", "first strokes", "after 200", "ratio", "undo",
               "stall in Grow");
    for (const Image* const image : {&gray, &std::as_const(colour)}) {
        const QString path = folder.filePath(image == &gray ? "gray.pgm" : "colour.ppm");
        Notes notes = writeImage(path.toStdString(), *image, Overwrite::Allow);
        bench.document.open(ui::newProject(ui::loadSource(path, {}, notes)));
        bench.scheduler.setRestoresByItself(true);
        bench.actions.showResult->trigger();
        window.findChild<QWidget*>("brush-size")->findChild<ui::NumberBox*>()->edited(12);
        settle();
        const auto strokes = [&](int row) {
            std::vector<double> times;
            for (int i = 0; i < 11; ++i) {
                const QPointF from(400 + 500 * i, row);
                mouse(canvas, QEvent::MouseButtonPress, canvas.toWidget().map(from), Qt::LeftButton);
                mouse(canvas, QEvent::MouseMove, canvas.toWidget().map(from + QPointF(40, 27)),
                      Qt::LeftButton);
                QApplication::processEvents();
                times.push_back(timeOf(1, [&](int) {
                                    mouse(canvas, QEvent::MouseButtonRelease, {}, Qt::LeftButton);
                                    settle();
                                }).first);
            }
            std::ranges::sort(times);
            return std::pair(times[times.size() / 2], times.back());
        };
        const auto first = strokes(1800);
        bench.document.editMask("", [](Mask& mask, const Image&) {
            for (int i = 0; i < 200; ++i) {
                const QPointF from(QPoint(150 + i % 20 * 290, 2300 + i / 20 * 160));
                ui::paintLine(mask, {from, from + QPointF(40, 27)}, {6, 6}, true);
            }
        });
        settle();
        const auto later = strokes(2000);
        const auto undo = timeOf(9, [&](int) {
            bench.actions.undo->trigger();
            settle();
        });
        bench.scheduler.setRestoresByItself(false);
        const double stall =
            std::max(timeOf(1, [&](int) { bench.actions.growMask->trigger(); }).first, settle());
        const auto cell = [](std::pair<double, double> times) {
            return fmt::format("{:.0f} ({:.0f})", times.first, times.second);
        };
        fmt::print("{:<8} {:>14} {:>14} {:>7.2f} {:>14} {:>14.0f}\n", image == &gray ? "gray" : "colour",
                   cell(first), cell(later), later.first / first.first, cell(undo), stall);
    }
}

void smoothness(ui::MainWindow& window) {
    const Rows small = frames(window, 1224, 816);
    const Rows large = frames(window, 6000, 4000);
    fmt::print("\nMilliseconds for a frame, median (worst), in a window of 1440x900\n");
    fmt::print("{:<18} {:>16} {:>16} {:>7}\n", "", "1 megapixel", "24 megapixels", "ratio");
    for (std::size_t row = 0; row < small.size(); ++row) {
        const auto cell = [row](const Rows& rows) {
            return fmt::format("{:.1f} ({:.0f})", rows[row].second.first, rows[row].second.second);
        };
        fmt::print("{:<18} {:>16} {:>16} {:>7.1f}\n", small[row].first, cell(small), cell(large),
                   large[row].second.first / small[row].second.first);
    }
}

} // namespace

int main(int argc, char** argv) {
    std::setvbuf(stdout, nullptr, _IOLBF, 0);
    const QTemporaryDir home;
    qputenv("XDG_DATA_HOME", home.path().toLocal8Bit());
    qputenv("XDG_CONFIG_HOME", home.path().toLocal8Bit());
    qputenv("QT_QPA_PLATFORM", qEnvironmentVariable("QT_QPA_PLATFORM", "offscreen").toLocal8Bit());
    const QApplication application(argc, argv);
    QApplication::setOrganizationName("lacuna");
    ui::setAppearance(ui::Appearance::Light);
    ui::MainWindow window;
    window.resize(1440, 900);
    window.show();
    const std::string only = argc > 1 ? argv[1] : "";
    for (const auto& [name, part] :
         {std::pair("sliders", &sliderLatency), {"frames", &smoothness}, {"strokes", &strokeLatency}}) {
        if (only.empty() || only == name)
            part(window);
    }
}
