// The partial SVD against `svd=full`: whole runs, both in this process. Also its memory and its time to
// cancel. Usage: bench-svd [BOAT], where BOAT is the 512x512 "boat" of the USC-SIPI database.

#include "tests/support/completion.h"
#include "tests/support/pictures.h"

#include <lacuna/imaging/damage.h>
#include <lacuna/imaging/metrics.h>
#include <lacuna/support/error.h>
#include <lacuna/support/parallel.h>
#include <lacuna/support/stopwatch.h>

#include <fmt/format.h>

#include <cstdio>
#include <ctime>
#include <thread>

#include <sys/resource.h>

using namespace lacuna;
using namespace lacuna::test;

namespace {

struct Timed {
    double seconds;
    double processorSeconds;
    double error;
};

Timed timed(std::string_view solver, const Completion& problem, ParameterValues values, const char* svd) {
    values["svd"] = svd;
    const Stopwatch stopwatch;
    const std::clock_t start = std::clock();
    const Solution solution = complete(problem, solver, values);
    return {stopwatch.seconds(), static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC,
            relativeError(solution.image, problem.truth)};
}

void race(std::string_view solver, std::string_view label, const Completion& problem,
          const ParameterValues& values, int target) {
    const Timed fast = timed(solver, problem, values, "auto");
    const Timed full = timed(solver, problem, values, "full");
    fmt::print("{:8} {:26} {:>7.2f} {:>7.2f} {:>7.1f} {:>9.1f} {:>6} {:>10.2e} {:>10.2e}\n", solver, label,
               fast.seconds, full.seconds, full.seconds / fast.seconds,
               full.processorSeconds / fast.processorSeconds, target, fast.error, full.error);
    std::fflush(stdout);
}

/// Call it first, as the peak is that of the whole process.
void memory() {
    const Timed run = timed("smajor", gaussianProblem(3000, 10, 0.39), {}, "auto");
    rusage usage{};
    getrusage(RUSAGE_SELF, &usage);
    fmt::print("smajor, n 3000, rank 10, SR 0.39: error {:.2e} in {:.2f} s; peak {} MB with the data and the "
               "truth (target 500)\n",
               run.error, run.seconds, usage.ru_maxrss / 1024);
}

void cancelling(std::string_view solver, const Completion& problem) {
    double worst = 0;
    for (const int milliseconds : {50, 150, 400, 1000, 2500}) {
        std::jthread worker([&](const std::stop_token& stop) { complete(problem, solver, {}, {}, stop); });
        std::this_thread::sleep_for(std::chrono::milliseconds(milliseconds));
        const Stopwatch stopwatch;
        worker.request_stop();
        worker.join();
        worst = std::max(worst, stopwatch.seconds());
    }
    fmt::print("{} on the photograph stops within {:.0f} ms of a cancel (worst of five)\n", solver,
               1000 * worst);
}

Completion noisyPhotograph() {
    Completion problem = sampled(readUnitPicture(samplePath("camera.png")), 0.9);
    Image noisy = problem.truth;
    addNoise(noisy, {.noise = {.kind = Noise::Kind::Mixture}});
    problem.noise = estimateNoise(noisy, problem.missing);
    problem.data = std::move(noisy);
    return problem;
}

} // namespace

int main(int argc, char** argv) try {
    memory();
    const Image boat = argc > 1 ? cutToRank(readUnitPicture(argv[1]), 40) : Image();
    const Completion photograph = noisyPhotograph();
    for (const char* solver : {"spg", "npg", "telea"})
        cancelling(solver, photograph);

    fmt::print("\nOn {} threads\n{:8} {:26} {:>7} {:>7} {:>7} {:>9} {:>6} {:>10} {:>10}\n", threadCount(),
               "solver", "problem", "auto s", "full s", "ratio", "CPU ratio", "target", "auto error",
               "full error");
    race("smajor", "n 1000, SR 0.39, rank 20", gaussianProblem(1000, 20, 0.39), {{"rank", 20.0}}, 20);
    const Completion smallest = gaussianProblem(700, 30, 0.39);
    for (const char* solver : {"smajor", "ts1-s1", "ts1-s2"})
        race(solver, "n 700, SR 0.39, rank 30", smallest, {{"rank", 30.0}}, 20);
    race("spg", "camera, SR 0.9, outliers", photograph, {}, 2);
    if (boat.empty()) {
        fmt::print(
            "The image rows are left out: give the path of the 512x512 \"boat\" image as the argument.\n");
        return 0;
    }
    for (const char* solver : {"irsvm-2", "npg"})
        race(solver, "rank-40 image, SR 0.3", sampled(boat, 0.3), {}, 5);
} catch (const std::exception& error) {
    fmt::print(stderr, "bench-svd: {}\n", describe(error));
    return 1;
}
