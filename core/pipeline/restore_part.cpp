#include <lacuna/pipeline/restore_parts.h>

#include <lacuna/imaging/box.h>
#include <lacuna/imaging/compose.h>
#include <lacuna/imaging/metrics.h>
#include <lacuna/imaging/rearrange.h>
#include <lacuna/pipeline/diagnosis.h>
#include <lacuna/pipeline/solvers.h>
#include <lacuna/support/error.h>
#include <lacuna/support/stopwatch.h>

#include <fmt/core.h>

namespace lacuna {
namespace {

constexpr int longestShorterSide = 8192;

void checkSize(const Solver& solver, const Image& image) {
    if (solver.wholeMatrix && std::min(image.width(), image.height()) > longestShorterSide)
        throw Error(
            fmt::format("{} takes images up to {} pixels on the shorter side, but this one is {}; use {}",
                        solver.id, longestShorterSide, toString(image.extent()), allSolvers().front().id));
}

Image wantedOf(Image image, const Part& part) {
    return part.plane ? crop(image, boxAt({0, 0, *part.plane}, {image.width(), image.height(), 1}))
                      : std::move(image);
}

/// Turns a solver's estimate into a result.
Image finish(Image estimate, const Solver& solver, const Part& part, const Problem& problem) {
    if (!problem.noise && !solver.keepsKnown)
        copyKnown(problem.image, problem.missing, estimate);
    copyAlphaFilled(problem.image, estimate);
    estimate.metadata() = problem.image.metadata();
    return wantedOf(std::move(estimate), part);
}

/// Keeps the trace, and passes each iteration on to the monitor with the clock stopped.
Observer recordInto(Trace& trace, Stopwatch& stopwatch, const Solver& solver, const Part& part,
                    const Problem& problem, const Monitor& monitor) {
    return [&](const IterationRecord& record, const CurrentImage& estimate) {
        TracePoint point{record, stopwatch.seconds()};
        std::optional<Image> scored;
        if (part.reference != nullptr && monitor.scoreIterations) {
            scored = finish(estimate(), solver, part, problem);
            point.psnr = psnr(*scored, *part.reference);
            point.relativeError = relativeError(*scored, *part.reference);
        }
        if (monitor.onIteration)
            monitor.onIteration(point,
                                [&] { return scored ? *scored : finish(estimate(), solver, part, problem); });
        stopwatch.resumeFrom(point.seconds);
        trace.push_back(std::move(point));
    };
}

} // namespace

void requireObserved(const Mask& missing) {
    if (std::ranges::find(missing.values(), 0) == missing.values().end())
        throw Error("nothing is observed: every pixel is missing (bright means missing in a mask)");
}

Restoration restorePart(const Part& part, const Method& method, const Monitor& monitor,
                        const std::stop_token& stop) {
    const Solver& solver = method.solver;
    checkSize(solver, part.image);
    requireObserved(part.missing);

    Stopwatch stopwatch;
    const bool denoising = method.denoise.mode != Denoise::Mode::Off;
    const Diagnosis found = denoising ? diagnose(part, method, stop) : Diagnosis();
    Restoration result{.parameters = method.parameters.values(),
                       .notes = found.notes,
                       .dimensions = part.image.extent().isVolume() ? 3 : 2};
    Problem problem{found.levelled.empty() ? part.image : found.levelled,
                    found.holes.empty() ? part.missing : found.holes,
                    std::nullopt,
                    method.denoise.mode == Denoise::Mode::Auto,
                    monitor.probe,
                    part.plane ? part.plane : monitor.probeDepth};
    problem.isPhotograph = part.isPhotograph;
    problem.source = part.source;
    problem.repairs = monitor.repairs.get();
    if (monitor.onProgress) {
        problem.onProgress = [&](double share) {
            const double seconds = stopwatch.seconds();
            monitor.onProgress(share, seconds);
            stopwatch.resumeFrom(seconds);
        };
    }
    if (monitor.onStart) {
        problem.onStart = [&](const CurrentImage& estimate) {
            const double seconds = stopwatch.seconds();
            monitor.onStart([&] { return finish(estimate(), solver, part, problem); });
            stopwatch.resumeFrom(seconds);
        };
    }
    if (denoising) {
        problem.noise = found.remaining;
        result.noise = scaled(found.noise, 1 / found.span);
        if (monitor.onNoise && !stop.stop_requested())
            monitor.onNoise(*result.noise);
    }

    if (stop.stop_requested()) {
        result.summary.stopReason = StopReason::Cancelled;
        return result;
    }

    Solution solution =
        solver.solve(problem, method.parameters,
                     recordInto(result.trace, stopwatch, solver, part, problem, monitor), stop);
    if (solution.summary.stopReason == StopReason::Failed)
        throw Error(fmt::format("{} failed: {}", solver.id, solution.summary.message));

    if (!solution.image.empty())
        result.image =
            std::make_shared<const Image>(finish(std::move(solution.image), solver, part, problem));
    if (solver.marksOutliers)
        solution.outliers = united(std::move(solution.outliers), found.strays);
    if (Mask& outliers = solution.outliers; result.image && !outliers.empty())
        result.outliers = std::make_shared<const Mask>(
            part.plane ? crop(outliers, boxAt({0, 0, *part.plane}, sidesOf(result.image->extent())))
                       : std::move(outliers));
    if (solution.summary.noise)
        result.noise = scaled(*solution.summary.noise, 1 / found.span);
    result.summary = std::move(solution.summary);
    result.seconds = stopwatch.seconds();
    return result;
}

void recordPlan(const VolumePlan& plan, Restoration& result) {
    if (plan.note.empty())
        return;
    result.notes.insert(result.notes.begin(), result.planNote = plan.note);
    result.summary.derived["dimensions"] = std::to_string(result.dimensions);
}

} // namespace lacuna
