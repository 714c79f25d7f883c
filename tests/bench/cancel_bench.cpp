// How long restore() takes to return after a cancel. An argument picks pictures, volumes, solvers or one
// solver.

#include "tests/support/measures.h"
#include "tests/support/pictures.h"

#include <lacuna/io/image_file.h>
#include <lacuna/pipeline/registry.h>
#include <lacuna/support/stopwatch.h>

#include <fmt/format.h>

#include <thread>

using namespace lacuna;

namespace {

/// In milliseconds. The cancels come at times that grow by half, up to `latest`.
double slowestCancel(const Scene& scene, const Recipe& recipe, int latest) {
    double slowest = 0;
    for (int delay = latest; delay > 0; delay = delay > 200 ? delay * 2 / 3 : delay / 3) {
        std::jthread run([&](const std::stop_token& stop) { restoreScene(scene, recipe, {.stop = stop}); });
        std::this_thread::sleep_for(std::chrono::milliseconds(delay));
        const Stopwatch stopwatch;
        run.request_stop();
        run.join();
        slowest = std::max(slowest, stopwatch.seconds());
    }
    return 1000 * slowest;
}

Scene halfMissing(const Extent& extent) {
    const Image sample = readImage(test::samplePath(extent.isVolume() ? "brain.nii.gz" : "camera.png")).image;
    return test::halfMissing(test::mirrored(sample, extent));
}

void timeDefault(const Extent& extent, int latest) {
    const Scene scene = halfMissing(extent);
    fmt::print("  {:12} {:5.0f}, and {:.0f} with denoising\n", toString(extent),
               slowestCancel(scene, {}, latest),
               slowestCancel(scene, {.denoise = {Denoise::Mode::Auto}}, latest));
}

} // namespace

int main(int argc, char** argv) {
    std::setvbuf(stdout, nullptr, _IOLBF, 0);
    const auto wants = [&](std::string_view part) { return argc < 2 || argv[1] == part; };
    fmt::print("The slowest cancel in milliseconds, with half missing (target: 200)\n");
    if (wants("pictures")) {
        for (const int side : {512, 1600, 4096, 10000})
            timeDefault({side, side}, std::min(side, 4000));
    }
    if (wants("volumes")) {
        timeDefault({181, 217, 181}, 2000);
        timeDefault({390, 467, 390}, 5000);
    }
    for (const SolverSpec& solver : solverSpecs()) {
        if (wants("solvers") || wants(solver.id)) {
            static const Scene scene = halfMissing({4096, 4096});
            fmt::print("  {:12} {:5.0f} at 4096x4096\n", solver.id,
                       slowestCancel(scene, {.solver = solver.id}, 1000));
        }
    }
}
