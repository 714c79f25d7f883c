#include <lacuna/pipeline/restore_parts.h>

#include <lacuna/imaging/compose.h>
#include <lacuna/imaging/metrics.h>
#include <lacuna/imaging/value_range.h>
#include <lacuna/pipeline/diagnosis.h>
#include <lacuna/support/memory.h>
#include <lacuna/support/parallel.h>
#include <lacuna/support/stopwatch.h>

#include <fmt/core.h>

#include <algorithm>
#include <mutex>
#include <tuple>

namespace lacuna {
namespace {

/// Fills slices that have no known pixel from the nearest restored slices on either side.
void interpolateSlices(Image& volume, Axis axis, const std::vector<std::uint8_t>& lost) {
    const int count = static_cast<int>(lost.size());
    for (int index = 0; index < count; ++index) {
        if (lost[index] == 0)
            continue;
        const auto nearest = [&](int step) {
            int other = index;
            while (other >= 0 && other < count && lost[other] != 0)
                other += step;
            return other;
        };
        const int before = nearest(-1) >= 0 ? nearest(-1) : nearest(1);
        const int after = nearest(1) < count ? nearest(1) : before;
        const double weight = after == before ? 0 : static_cast<double>(index - before) / (after - before);
        Image slice = extractSlice(volume, axis, before);
        const Image other = extractSlice(volume, axis, after);
        for (int channel = 0; channel < slice.channels(); ++channel) {
            Plane values = slice.plane(channel);
            const Plane others = other.plane(channel);
            for (std::size_t i = 0; i < values.size(); ++i)
                values[i] += weight * (others[i] - values[i]);
            slice.setPlane(channel, values);
        }
        insertSlice(volume, axis, index, slice);
    }
}

/// The monitor of a solver that takes the volume as one problem.
Monitor forWholeVolume(Monitor monitor, int slices) {
    monitor.repairs = nullptr;
    if (!monitor.followsVolumes) {
        monitor.onIteration = nullptr;
        monitor.onNoise = nullptr;
        monitor.onStart = nullptr;
    }
    monitor.onProgress = [slices, onSlice = monitor.onSlice, onProgress = monitor.onProgress,
                          done = 0](double share, double seconds) mutable {
        while (onSlice && done < static_cast<int>(share * slices + 1e-6))
            onSlice(++done, slices);
        if (onProgress)
            onProgress(share, seconds);
    };
    return monitor;
}

/// Shows a monitor the volume as far as its slices are restored.
void showBatch(const Scene& scene, const Image& restored, TracePoint point, const Monitor& monitor) {
    if (monitor.onProgress)
        monitor.onProgress(*point.record.progress, point.seconds);
    if (!monitor.followsVolumes || !monitor.onIteration)
        return;
    if (scene.reference && monitor.scoreIterations)
        point.psnr = psnr(restored, *scene.reference);
    monitor.onIteration(point, [&] { return restored; });
}

Restoration restoreEachSlice(const Scene& scene, const Method& method, Axis axis, const Monitor& monitor,
                             const std::stop_token& stop) {
    Stopwatch stopwatch;
    const Image& damaged = *scene.damaged;
    const Range range = valueRange(damaged);
    const int count = sliceCount(damaged.extent(), axis);
    const bool denoising = method.denoise.mode != Denoise::Mode::Off;

    // Were each slice to have its own estimate, the result would jump from one to the next.
    const std::optional<NoiseLevel> pooled = method.denoise.mode == Denoise::Mode::Auto
                                                 ? std::optional(noiseOf(scene, method, stop))
                                                 : std::nullopt;
    const auto methodOf = [&](int index) {
        Method own = method;
        if (pooled)
            own.pooled = noiseOfSlice(*pooled, damaged, axis, index);
        return own;
    };

    Image restored = copyOf(damaged);
    Mask outliers;
    std::vector<std::uint8_t> lost(count);
    Restoration result{.parameters = method.parameters.values()};
    StopReason worst = StopReason::Converged;
    std::tuple<int, int, int> chosen{-1, 0, 0};
    int done = 0;
    int sourceless = 0;
    std::mutex mutex;

    const auto keep = [&](int index, Restoration slice) {
        if (!slice.image)
            return;
        insertSlice(restored, axis, index, *slice.image);
        const std::scoped_lock lock(mutex);
        if (slice.outliers) {
            if (outliers.empty())
                outliers = Mask(damaged.extent());
            insertSlice(outliers, damaged, axis, index, *slice.outliers);
        }
        worst = std::max(worst, slice.summary.stopReason);
        // Ties go to the middle of the volume, so the choice does not depend on the order of the work.
        const std::tuple rank{slice.summary.last.iteration, -std::abs(index - count / 2), index};
        if (rank > chosen) {
            chosen = rank;
            result = std::move(slice);
        }
    };
    const auto restoreOne = [&](int index) {
        if (stop.stop_requested())
            return;
        const Mask missing = extractSlice(*scene.missing, damaged, axis, index);
        const std::size_t gaps = countMissing(missing);
        lost[index] = gaps == missing.size();
        const Mask standIns = scene.outside ? extractSlice(*scene.outside, damaged, axis, index) : Mask();
        const Mask source = scene.source ? extractSlice(*scene.source, damaged, axis, index) : Mask();
        if (lost[index] == 0 && (gaps > 0 || denoising) && countMissing(standIns) < missing.size())
            keep(index, restorePart({.image = sliceOnScale(damaged, range, axis, index),
                                     .missing = missing,
                                     .standIns = &standIns,
                                     .source = scene.source ? &source : nullptr},
                                    methodOf(index), {}, stop));
        const std::scoped_lock lock(mutex);
        sourceless += scene.source && gaps > 0 && countMissing(source) == 0 ? 1 : 0;
        ++done;
        if (monitor.onSlice)
            monitor.onSlice(done, count);
    };
    // The threads wait for each other at the end of a batch, so an unwatched run is one batch.
    const bool watched = monitor.onProgress || monitor.followsVolumes;
    const int batch = watched ? std::max(count / 40, 2) * threadCount() : count;
    for (int first = 0; first < count && !stop.stop_requested(); first += batch) {
        parallelFor(std::min(batch, count - first),
                    [&](std::size_t number) { restoreOne(first + static_cast<int>(number)); });
        TracePoint point{result.summary.last, stopwatch.seconds()};
        point.record.iteration = first / batch + 1;
        point.record.progress = static_cast<double>(done) / count;
        if (!stop.stop_requested())
            showBatch(scene, restored, point, monitor);
        stopwatch.resumeFrom(point.seconds);
    }

    if (pooled)
        result.noise = scaled(*pooled, 1 / range.span());
    result.summary.stopReason = stop.stop_requested() ? StopReason::Cancelled : worst;
    if (const auto empty = std::ranges::count(lost, 1); empty > 0 && !stop.stop_requested()) {
        interpolateSlices(restored, axis, lost);
        result.notes.push_back(fmt::format(
            "{} slice(s) across {} had no known pixel and were interpolated from "
            "their neighbours; restoring across another axis, or in three dimensions, may do better",
            empty, toString(axis)));
    }
    if (sourceless > 0 && method.solver.takesSource)
        result.notes.push_back(fmt::format(
            "{} slice(s) with holes have no source area, and were filled from anywhere", sourceless));
    result.image = std::make_shared<const Image>(std::move(restored));
    result.outliers = outliers.empty() ? nullptr : std::make_shared<const Mask>(std::move(outliers));
    result.seconds = stopwatch.seconds();
    return result;
}

} // namespace

Restoration restoreVolume(const Scene& scene, const Method& method, Axis axis, const Monitor& monitor,
                          const std::stop_token& stop) {
    const Image& damaged = *scene.damaged;
    requireObserved(*scene.missing);
    requireMemory(static_cast<double>(damaged.bytes(0).size()) * damaged.storedChannels(),
                  "restoring " + toString(damaged.extent()));
    const VolumePlan plan = method.solver.planVolume
                                ? method.solver.planVolume(damaged, *scene.missing, axis, method.parameters)
                                : VolumePlan();
    Restoration result =
        plan.threeDimensional
            ? restorePart({damaged,
                           *scene.missing,
                           scene.reference.get(),
                           {},
                           scene.outside.get(),
                           scene.source.get()},
                          method, forWholeVolume(monitor, sliceCount(damaged.extent(), axis)), stop)
            : restoreEachSlice(scene, method, axis, monitor, stop);
    recordPlan(plan, result);
    return result;
}

} // namespace lacuna
