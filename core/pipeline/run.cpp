#include <lacuna/pipeline/run.h>

#include <lacuna/imaging/compose.h>
#include <lacuna/imaging/metrics.h>
#include <lacuna/imaging/morphology.h>
#include <lacuna/imaging/rearrange.h>
#include <lacuna/lesions/tissue.h>
#include <lacuna/pipeline/layout.h>
#include <lacuna/pipeline/merge.h>
#include <lacuna/pipeline/outside.h>
#include <lacuna/pipeline/registry.h>
#include <lacuna/pipeline/tables.h>
#include <lacuna/pipeline/together.h>
#include <lacuna/support/error.h>
#include <lacuna/support/memory.h>
#include <lacuna/support/parallel.h>
#include <lacuna/support/stopwatch.h>

#include <fmt/format.h>

#include <mutex>
#include <thread>

namespace lacuna {
namespace {

using Kind = RunEvent::Kind;

/// Runs the parts of one frame.
class Executor {
public:
    /// The frame's time counts on from `seconds`.
    Executor(const RunPlan& plan, int frame, const RunOptions& options, double seconds)
        : recipe_(plan.recipe), solver_(solverSpec(recipe_.solver)), number_(frame),
          frame_(plan.frames[frame]), data_(*frame_.data), options_(options), merge_(frame_, recipe_) {
        clock_.resumeFrom(seconds);
    }

    Restoration run() && {
        tell({Kind::Frame});
        if (frame_.noise && !stopped())
            tell({.kind = Kind::Noise, .noise = *frame_.noise});
        const std::thread::id caller = std::this_thread::get_id();
        // A single part keeps all threads for its own work.
        parallelFor(frame_.parts.size(), [&](std::size_t part) {
            if (stopped())
                return;
            Trace trace;
            Solution solution = solve(part, trace);
            // An observer that blocks holds the lock, and so pauses the other threads too.
            const std::scoped_lock lock(mutex_);
            merge_.add(part, std::move(solution), std::move(trace));
            ++done_;
            if (std::this_thread::get_id() == caller && done_ < frame_.parts.size())
                tellOfSlices();
        });
        tellOfSlices();
        return std::move(merge_).finish(clock_.seconds(), stopped());
    }

private:
    bool stopped() const { return options_.stop.stop_requested(); }
    bool bySlices() const { return frame_.layout == Layout::Slices; }

    /// Adds the time and the scores to an event whose estimate covers the plan's box, and passes it on with
    /// the clock stopped.
    TracePoint tell(RunEvent event) {
        event.frame = number_;
        event.point.seconds = clock_.seconds();
        const CurrentImage inBox = event.estimate;
        std::optional<Image> scored;
        if (const ImagePtr& reference = data_.scene.reference;
            event.kind == Kind::Iteration && reference && options_.scoreIterations) {
            scored = inBox();
            event.point.psnr = psnr(*scored, *reference);
            event.point.relativeError = relativeError(*scored, *reference);
        }
        if (inBox)
            event.estimate = [&] {
                return putBack(scored ? *scored : inBox(), frame_.box, data_.given, recipe_);
            };
        if (options_.observer)
            options_.observer(event);
        clock_.resumeFrom(event.point.seconds);
        return std::move(event.point);
    }

    void tellOfSlices() {
        if (!bySlices() || !options_.observer || stopped())
            return;
        const std::size_t count = frame_.parts.size();
        const double share = done_ == count ? 1 : static_cast<double>(done_) / static_cast<double>(count);
        tell({.kind = Kind::Progress, .progress = share});
        // Showing the volume costs a pass over it, so it waits for a batch of slices.
        if (done_ < count && done_ < shown_ + std::max<std::size_t>(count / 40, 2) * threadCount())
            return;
        shown_ = done_;
        RunEvent event{
            .progress = share, .point = {merge_.last()}, .estimate = [&] { return merge_.volume(); }};
        event.point.record.iteration = ++batches_;
        event.point.record.progress = share;
        tell(std::move(event));
    }

    std::optional<Voxel> probe() const {
        std::optional<Voxel> at;
        if (options_.probe && !bySlices())
            at = frame_.box.nearest(*options_.probe) - frame_.box.low;
        if (frame_.layout == Layout::Slab)
            (at = at.value_or(frame_.box.sides() / 2))->z = data_.plane;
        return at;
    }

    /// Of a slab, only the slice is wanted.
    template <class Pixels>
    Pixels wantedOf(Pixels pixels) const {
        return frame_.layout == Layout::Slab ? crop(pixels, boxAt({0, 0, data_.plane}, frame_.box.sides()))
                                             : std::move(pixels);
    }

    /// Fills the holes with the tissue of the source area, and leaves the solver only the noise.
    Solution solveLesions(const InverseProblem& problem, const RunObserver& observe) const {
        Image filled = lesions::filled(problem.image, problem.missing, *problem.source);
        if (problem.noise)
            return solver_.solve({.image = filled,
                                  .missing = Mask(filled.extent()),
                                  .noise = problem.noise,
                                  .noiseIsEstimate = problem.noiseIsEstimate,
                                  .probe = problem.probe},
                                 frame_.parameters, observe, options_.stop);
        const IterationRecord record{.iteration = 1, .progress = 1, .hasObjective = false};
        observe({.progress = 1, .point = {record}, .estimate = [&] { return filled; }});
        return {std::move(filled), stoppedBy(StopCriterion::Schedule, {.last = record})};
    }

    Solution solve(std::size_t number, Trace& trace) {
        const PartPlan& plan = frame_.parts[number];
        const Diagnosis& found = data_.diagnoses[number];
        const Scene part =
            bySlices() ? sceneOfSlice(data_.scene, data_.range, recipe_.axis, plan.slice) : data_.scene;
        InverseProblem problem = problemOf(part, found, data_.search);
        problem.stages = plan.stages;
        problem.probe = probe();
        problem.fills = bySlices() ? nullptr : options_.fills.get();
        const auto completed = [&](Image estimate) {
            if (!problem.noise && !solver_.traits.keepsKnown)
                copyKnown(problem.image, problem.missing, estimate);
            copyAlphaFilled(problem.image, estimate);
            estimate.metadata() = problem.image.metadata();
            return wantedOf(std::move(estimate));
        };
        const Stopwatch sliceClock;
        const auto observe = [&](const RunEvent& told) {
            RunEvent event = told;
            if (told.estimate)
                event.estimate = [&] { return completed(told.estimate()); };
            TracePoint point =
                bySlices() ? TracePoint{told.point.record, sliceClock.seconds()} : tell(std::move(event));
            if (told.kind == Kind::Iteration)
                trace.push_back(std::move(point));
        };

        Solution solution =
            recipe_.lesions && part.source && marksAny(*part.source) ? solveLesions(problem, observe)
            : data_.isTable ? solveTable(solver_, problem, frame_.parameters, observe, options_.stop)
                            : solver_.solve(problem, frame_.parameters, observe, options_.stop);
        if (solution.summary.stopReason == StopReason::Failed)
            throw Error(fmt::format("{} failed: {}", solver_.id, solution.summary.message));
        if (!solution.summary.stopCriterion)
            throw Error(solver_.id + " did not say why it stopped; see stoppedBy()");
        if (solution.image.empty())
            return {.summary = std::move(solution.summary)};
        solution.image = completed(std::move(solution.image));
        if (solver_.traits.marksOutliers)
            solution.outliers = united(std::move(solution.outliers), found.strays);
        if (!solution.outliers.empty())
            solution.outliers = wantedOf(std::move(solution.outliers));
        return solution;
    }

    const Recipe& recipe_;
    const SolverSpec& solver_;
    int number_;
    const FramePlan& frame_;
    const FrameData& data_;
    const RunOptions& options_;
    /// While slices run, it guards all that follows.
    std::mutex mutex_;
    Stopwatch clock_;
    FrameMerge merge_;
    std::size_t done_ = 0;
    std::size_t shown_ = 0;
    int batches_ = 0;
};

} // namespace

RestoredFrames restoreSeries(const Series& series, const Recipe& recipe, const RunOptions& options) {
    const Stopwatch planning;
    RunPlan plan = makePlan(series, recipe, options.stop);
    const double planned = planning.seconds();
    if (plan.series && plan.series->together)
        return restoreTogether(series, std::move(plan), options, planned);
    const Image& first = *series[0].damaged;
    requireMemory(static_cast<double>(first.bytes(0).size() * series.size()) * first.storedChannels(),
                  series.size() > 1 ? fmt::format("restoring {} frames", series.size())
                                    : "restoring " + toString(first.extent()));
    std::vector<Restoration> frames;
    for (int frame = 0; frame < std::ssize(plan.frames) && (frame == 0 || !options.stop.stop_requested());
         ++frame) {
        aboutFrame(frame, series.size(),
                   [&] { frames.push_back(Executor(plan, frame, options, frame == 0 ? planned : 0).run()); });
        plan.frames[frame].data.reset();
    }
    return mergeFrames(std::move(frames), series.size(), std::move(plan));
}

Restoration restoreScene(const Scene& scene, const Recipe& recipe, const RunOptions& options) {
    return restoreSeries({scene}, recipe, options).overall;
}

Restoration restore(const Inputs& inputs, const Recipe& recipe) {
    return restoreScene(prepare(inputs, recipe), recipe);
}

} // namespace lacuna
