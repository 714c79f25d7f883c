// A program that was written against release 1.0, and uses every header that it installed. It builds and
// passes with that release too, so nothing here may be changed to suit a later one.

#include <lacuna/imaging/colour.h>
#include <lacuna/imaging/damage.h>
#include <lacuna/imaging/grid.h>
#include <lacuna/imaging/image.h>
#include <lacuna/imaging/metadata.h>
#include <lacuna/imaging/metrics.h>
#include <lacuna/imaging/noise_estimate.h>
#include <lacuna/imaging/slices.h>
#include <lacuna/imaging/value_range.h>
#include <lacuna/io/atomic_file.h>
#include <lacuna/io/description.h>
#include <lacuna/io/image_file.h>
#include <lacuna/pipeline/recipe.h>
#include <lacuna/pipeline/report.h>
#include <lacuna/pipeline/restore.h>
#include <lacuna/pipeline/scene.h>
#include <lacuna/pipeline/solvers.h>
#include <lacuna/pipeline/sweep.h>
#include <lacuna/pipeline/sweep_plan.h>
#include <lacuna/pipeline/sweep_summary.h>
#include <lacuna/solvers/parameters.h>
#include <lacuna/solvers/solver.h>
#include <lacuna/support/error.h>
#include <lacuna/support/parallel.h>

#include <cmath>

using namespace lacuna;

namespace {

void require(bool holds, const char* what) {
    if (!holds)
        throw Error(what);
}

/// Each slice has rank 2.
ImagePtr waves(const Extent& extent) {
    Plane values(extent);
    for (int z = 0; z < extent.depth; ++z) {
        for (int y = 0; y < extent.height; ++y) {
            for (int x = 0; x < extent.width; ++x)
                values(x, y, z) = 0.5 + 0.3 * std::sin(0.2 * x + 0.1 * z) * std::cos(0.15 * y);
        }
    }
    return std::make_shared<const Image>(values);
}

void useFiles(const ImagePtr& clean) {
    checkImageOutput("waves.npy", clean->extent(), 1, Overwrite::Allow);
    const Notes notes = writeImage("waves.npy", *clean, Overwrite::Allow);
    const auto [image, remarks, frames] = readImage("waves.npy", ReadOptions{0, std::nullopt});
    require(notes.empty() && frames == 1 && image.sameSamples(*clean), "an image comes back");
    const Mask mask = makeMask(image.extent(), Damage{Pattern::Blocks, 0.9, Noise(), 3});
    writeMask("mask.png", mask, image, Overwrite::Allow);
    require(readMask("mask.png", false, &image).mask == mask, "a mask comes back");
    writeFile("recipe.json", toJson(Recipe()), Overwrite::Allow);
    require(recipeFromJson(readFile("recipe.json")) == Recipe(), "a recipe comes back");
    require(!fileFormats().empty() && valueRange(toGray(image)) == Range{0, 1}, "the scale is 0 to 1");
}

void usePipeline(const ImagePtr& clean) {
    const Recipe recipe{Damage{Pattern::Random, 0.6, parseNoise("gaussian:0.0004"), 7},
                        "patches",
                        Quality::Fast,
                        {},
                        Denoise{Denoise::Mode::Auto, 0.02},
                        false,
                        Axis::Z,
                        std::nullopt};
    const Scene scene = prepare(Inputs{clean, nullptr, nullptr}, recipe);
    const NoiseLevel noise = estimateNoise(*scene.damaged, *scene.missing);
    require(std::abs(noise.sigma - 0.02) < 0.01, "the noise is found");
    int iterations = 0;
    Monitor monitor;
    monitor.scoreIterations = true;
    monitor.onIteration = [&](const TracePoint& point, const CurrentImage& current) {
        require(point.record.iteration == ++iterations && *point.psnr == psnr(current(), *clean),
                "iterations count from 1");
    };
    const Restoration result = restore(scene, recipe, monitor, std::stop_token());
    require(result.summary.last.iteration == iterations && result.scores->psnr > 35,
            "the picture is restored");
    require(!reportJson(recipe, result).empty() && !traceCsv(result.trace).empty(), "there is a report");

    const ImagePtr volume = waves({24, 20, 5});
    int slices = 0;
    Monitor counter;
    counter.onSlice = [&](int done, int) { slices = done; };
    counter.onIteration = [](const TracePoint&, const CurrentImage&) {
        require(false, "a volume has no iterates");
    };
    const Restoration whole = restore(prepare({volume}, recipe), recipe, counter);
    require(slices == 5 && extractSlice(*whole.image, Axis::Z, 2).extent() == Extent{24, 20},
            "each slice is told of");
}

void useSolver(const ImagePtr& clean) {
    const Solver& solver = findSolver("ts1-s2");
    const Mask missing = makeMask(clean->extent(), Damage());
    const Solution solution =
        solver.solve(Problem{*clean, missing, std::nullopt, false, std::nullopt},
                     resolveParameters(solver, {{"rank", 2.0}}), Observer(), std::stop_token());
    require(solution.summary.last.rank == 2 && relativeError(solution.image, *clean) < 1e-3,
            "a matrix is recovered");
    try {
        findSolver("absent");
    } catch (const UsageError& error) {
        return require(describe(error) == error.what(), "an error is one line");
    }
    require(false, "an unknown solver is refused");
}

void useSweep(const ImagePtr& clean) {
    const Recipe recipe = withSolver({Damage()}, "telea");
    const SweepPlan plan = planSweep(Sweep{{recipe}, {parseSweepAxis("keep=0.3:0.9:2")}, {1, 2}, 0.1});
    const SweepOutcomes outcomes = sweep({clean}, plan);
    require(outcomes.size() == 4 && bestPoint(summarise(plan, outcomes)) == 1U, "more pixels do better");
    require(!sweepCsv(plan, outcomes, false).empty(), "there is a table");
}

} // namespace

int main() {
    setThreadCount(2);
    for (const auto use : {useFiles, usePipeline, useSolver, useSweep})
        use(waves({64, 48}));
}
