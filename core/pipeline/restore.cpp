#include <lacuna/pipeline/restore.h>

#include <lacuna/imaging/compose.h>
#include <lacuna/imaging/metrics.h>
#include <lacuna/imaging/value_range.h>
#include <lacuna/pipeline/restore_parts.h>
#include <lacuna/pipeline/solvers.h>
#include <lacuna/support/error.h>
#include <lacuna/support/stopwatch.h>

#include <fmt/core.h>

#include <algorithm>

namespace lacuna {
namespace {

constexpr int longestShorterSide = 8192;

void checkSize(const Solver& solver, const Image& image) {
    if (solver.wholeMatrix && std::min(image.width(), image.height()) > longestShorterSide)
        throw Error(
            fmt::format("{} takes images up to {} pixels on the shorter side, but this one is {}; use {}",
                        solver.id, longestShorterSide, toString(image.extent()), allSolvers().front().id));
}

/// Turns a solver's estimate into a result.
Image finish(Image estimate, const Problem& problem) {
    if (!problem.noise)
        copyKnown(problem.image, problem.missing, estimate);
    copyAlphaFilled(problem.image, estimate);
    estimate.metadata() = problem.image.metadata();
    return estimate;
}

/// Keeps the trace, and passes each iteration on to the monitor with the clock stopped.
Observer recordInto(Trace& trace, Stopwatch& stopwatch, const Problem& problem, const Image* reference,
                    const Monitor& monitor) {
    return [&, reference](const IterationRecord& record, const CurrentImage& estimate) {
        TracePoint point{record, stopwatch.seconds()};
        std::optional<Image> scored;
        if (reference != nullptr && monitor.scoreIterations) {
            scored = finish(estimate(), problem);
            point.psnr = psnr(*scored, *reference);
        }
        if (monitor.onIteration)
            monitor.onIteration(point, [&] { return scored ? *scored : finish(estimate(), problem); });
        stopwatch.resumeFrom(point.seconds);
        trace.push_back(std::move(point));
    };
}

} // namespace

Restoration restorePicture(const Image& image, const Mask& missing, const Image* reference,
                           const Recipe& recipe, const Monitor& monitor, const std::stop_token& stop) {
    const Solver& solver = findSolver(recipe.solver);
    const Parameters parameters = resolveParameters(recipe);
    checkSize(solver, image);

    Stopwatch stopwatch;
    Restoration result{.parameters = parameters.values()};
    Problem problem{image, missing, std::nullopt, recipe.denoise.mode == Denoise::Mode::Auto, monitor.probe};
    const double span = recipe.denoise.mode == Denoise::Mode::Off ? 1 : valueRange(image, &missing).span();
    if (recipe.denoise.mode != Denoise::Mode::Off) {
        problem.noise =
            problem.noiseIsEstimate ? estimateNoise(image, missing) : NoiseLevel{recipe.denoise.sigma * span};
        result.noise = scaled(*problem.noise, 1 / span);
        if (monitor.onNoise)
            monitor.onNoise(*result.noise);
    }

    Solution solution = solver.solve(problem, parameters,
                                     recordInto(result.trace, stopwatch, problem, reference, monitor), stop);
    if (solution.summary.stopReason == StopReason::Failed)
        throw Error(fmt::format("{} failed: {}", solver.id, solution.summary.message));

    result.image = std::make_shared<const Image>(
        solution.image.empty() ? image : finish(std::move(solution.image), problem));
    if (!solution.outliers.empty())
        result.outliers = std::make_shared<const Mask>(std::move(solution.outliers));
    if (solution.summary.noise)
        result.noise = scaled(*solution.summary.noise, 1 / span);
    result.summary = std::move(solution.summary);
    result.seconds = stopwatch.seconds();
    return result;
}

Restoration restore(const Scene& scene, const Recipe& recipe, const Monitor& monitor,
                    const std::stop_token& stop) {
    validate(recipe);
    const std::size_t missing = countMissing(*scene.missing);
    if (missing == scene.missing->size())
        throw Error("nothing is observed: every pixel is missing (bright means missing in a mask)");

    Restoration result =
        scene.damaged->extent().isVolume()
            ? restoreVolume(scene, recipe, monitor, stop)
            : restorePicture(*scene.damaged, *scene.missing, scene.reference.get(), recipe, monitor, stop);
    if (missing == 0 && recipe.denoise.mode == Denoise::Mode::Off)
        result.notes.emplace_back("no pixel is missing and denoising is off, so the image is unchanged");
    if (scene.reference && result.summary.stopReason != StopReason::Cancelled) {
        const Image& image = *result.image;
        const Image& reference = *scene.reference;
        result.scores = {psnr(image, reference), ssim(image, reference), rmse(image, reference),
                         relativeError(image, reference)};
    }
    return result;
}

Restoration restore(const Inputs& inputs, const Recipe& recipe) {
    return restore(prepare(inputs, recipe), recipe);
}

} // namespace lacuna
