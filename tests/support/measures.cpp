#include "tests/support/measures.h"

#include <lacuna/support/stopwatch.h>

#include <fmt/core.h>

#include <malloc.h>

#include <fstream>
#include <thread>

namespace lacuna::test {
namespace {

double peakMegabytes() {
    std::ifstream status("/proc/self/status");
    double kilobytes = 0;
    for (std::string word; status >> word;) {
        if (word == "VmHWM:")
            status >> kilobytes;
    }
    return kilobytes / 1000;
}

} // namespace

double measure(std::string_view name, const Scene& scene, const Recipe& recipe) {
    malloc_trim(0);
    std::ofstream("/proc/self/clear_refs") << 5;
    const Stopwatch stopwatch;
    restore(scene, recipe);
    const double seconds = stopwatch.seconds();
    fmt::print("  {:40} {:8.2f} s {:7.0f} MB\n", name, seconds, peakMegabytes());
    std::fflush(stdout);
    return seconds;
}

double slowestCancel(const Scene& scene, const Recipe& recipe, const std::vector<int>& delays) {
    double slowest = 0;
    for (const int delay : delays) {
        std::jthread run([&](const std::stop_token& stop) { restore(scene, recipe, {}, stop); });
        std::this_thread::sleep_for(std::chrono::milliseconds(delay));
        const Stopwatch stopwatch;
        run.request_stop();
        run.join();
        slowest = std::max(slowest, stopwatch.seconds());
    }
    return slowest;
}

} // namespace lacuna::test
