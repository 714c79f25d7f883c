#include <lacuna/pipeline/frames.h>

#include <lacuna/pipeline/registry.h>
#include <lacuna/pipeline/run.h>
#include <lacuna/solvers/repairs.h>
#include <lacuna/support/error.h>

namespace lacuna {
namespace {

/// Passes a run's events on to the callbacks of a Monitor, of which each frame may have its own.
class MonitorAdapter {
public:
    MonitorAdapter(const Series& series, Axis axis, std::function<Monitor(int)> monitorOf)
        : series_(series), axis_(axis), monitorOf_(std::move(monitorOf)) {}

    RestoredFrames restore(const Recipe& recipe, const std::stop_token& stop) {
        options_ = {.observer = [this](const RunEvent& event) { tell(event); }, .stop = stop};
        return restoreSeries(series_, recipe, options_);
    }

private:
    void begin(int frame) {
        monitor_ = monitorOf_ ? monitorOf_(frame) : Monitor();
        const Extent& extent = series_[frame].damaged->extent();
        slices_ = extent.isVolume() ? sliceCount(extent, axis_) : 0;
        slicesDone_ = 0;
        options_.scoreIterations = monitor_.scoreIterations;
        options_.fills = monitor_.repairs;
        options_.probe.reset();
        if (monitor_.probe || monitor_.probeDepth) {
            const Point point = monitor_.probe.value_or(Point{extent.width / 2, extent.height / 2});
            options_.probe = Voxel{point.x, point.y, monitor_.probeDepth.value_or(extent.depth / 2)};
        }
    }

    void tell(const RunEvent& event) {
        using enum RunEvent::Kind;
        if (event.kind == Frame)
            begin(event.frame);
        while (event.kind == Progress && monitor_.onSlice &&
               slicesDone_ < static_cast<int>(event.progress * slices_ + 1e-6))
            monitor_.onSlice(++slicesDone_, slices_);
        if (event.kind == Progress && monitor_.onProgress)
            monitor_.onProgress(event.progress, event.point.seconds);
        if (slices_ > 0 && !monitor_.followsVolumes)
            return;
        if (event.kind == Noise && monitor_.onNoise)
            monitor_.onNoise(event.noise);
        if (event.kind == Start && monitor_.onStart)
            monitor_.onStart(event.estimate);
        if (event.kind == Iteration && monitor_.onIteration)
            monitor_.onIteration(event.point, event.estimate);
    }

    const Series& series_;
    Axis axis_;
    std::function<Monitor(int)> monitorOf_;
    Monitor monitor_;
    RunOptions options_;
    /// 0 for a picture.
    int slices_ = 0;
    int slicesDone_ = 0;
};

} // namespace

Restoration restore(const Scene& scene, const Recipe& recipe, const Monitor& monitor,
                    const std::stop_token& stop) {
    const Series series{scene};
    return MonitorAdapter(series, recipe.axis, [&](int) { return monitor; }).restore(recipe, stop).overall;
}

RestoredFrames restoreFrames(const std::vector<Inputs>& frames, const Recipe& recipe,
                             const std::function<Monitor(int frame)>& monitorOf,
                             const std::stop_token& stop) {
    validate(recipe);
    if (frames.empty() || stop.stop_requested())
        return {.overall = {.summary = frames.empty() ? Summary() : stoppedBy(StopCriterion::Cancel),
                            .frames = 0}};
    try {
        // Each frame is a run of its own, as its monitor expects.
        Recipe apart = recipe;
        if (resolveParameters(recipe).values().contains("frames"))
            apart.parameters.try_emplace("frames", "apart");
        const Series series = prepareSeries(frames, recipe, {}, stop);
        return MonitorAdapter(series, recipe.axis, monitorOf).restore(apart, stop);
    } catch (const std::exception& error) {
        if (frames.size() > 1)
            throw;
        throw errorAbout("frame 0", error);
    }
}

} // namespace lacuna
