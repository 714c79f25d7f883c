// How the time and memory of frames that are restored together grow with the voxels, and how soon a cancel
// acts.

#include "tests/support/measures.h"
#include "tests/support/pictures.h"

#include <lacuna/io/image_file.h>
#include <lacuna/support/random.h>
#include <lacuna/support/stopwatch.h>

#include <fmt/format.h>
#include <sys/resource.h>

#include <cmath>
#include <thread>

using namespace lacuna;

namespace {

const Recipe recipe{.denoise = {Denoise::Mode::Auto}};

/// A hundred frames of float32, in which each tissue has its own course.
Series seriesOf(const Extent& extent) {
    const Plane anatomy = test::mirrored(readImage(test::samplePath("brain.nii.gz")).image, extent)->plane();
    Random random(1);
    std::vector<ImagePtr> images;
    for (int frame = 0; frame < 100; ++frame) {
        Plane values = anatomy;
        for (double& value : values.values())
            value = std::hypot(value * (1 + 0.3 * std::sin(frame * value / 300)) + 5 * random.normal(),
                               5 * random.normal());
        Image image(extent, SampleType::Float32);
        image.setPlane(0, values);
        images.push_back(std::make_shared<const Image>(std::move(image)));
    }
    return prepareSeries(inputsOfFrames(images, {}, {}), recipe);
}

double secondsFor(const Series& series) {
    const Stopwatch clock;
    restoreSeries(series, recipe);
    rusage usage{};
    getrusage(RUSAGE_SELF, &usage);
    fmt::print("  {} by 100 frames: {:.1f} s, peak {} MB\n", toString(series[0].missing->extent()),
               clock.seconds(), usage.ru_maxrss / 1024);
    return clock.seconds();
}

double cancelAfter(const Series& series, double seconds) {
    std::jthread run([&](const std::stop_token& stop) { restoreSeries(series, recipe, {.stop = stop}); });
    std::this_thread::sleep_for(std::chrono::duration<double>(seconds));
    const Stopwatch clock;
    run.request_stop();
    run.join();
    return clock.seconds();
}

} // namespace

int main() {
    fmt::print("series: denoised together (target: under 1500 MB)\n");
    const double small = secondsFor(seriesOf({48, 48, 24}));
    const Series series = seriesOf({96, 96, 60});
    const double large = secondsFor(series);
    fmt::print("  time for a voxel, large over small: {:.2f} (target: at most 1)\n", large / small / 10);
    double slowest = 0;
    for (const double share : {0.003, 0.02, 0.05, 0.15, 0.4, 0.8})
        slowest = std::max(slowest, cancelAfter(series, share * large));
    fmt::print("  slowest cancel: {:.0f} ms (target: under 200)\n", 1000 * slowest);
}
