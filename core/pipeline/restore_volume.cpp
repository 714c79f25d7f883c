#include <lacuna/pipeline/restore_parts.h>

#include <lacuna/imaging/value_range.h>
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

} // namespace

Restoration restoreVolume(const Scene& scene, const Recipe& recipe, const Monitor& monitor,
                          const std::stop_token& stop) {
    const Stopwatch stopwatch;
    const Image& damaged = *scene.damaged;
    const Range range = valueRange(damaged);
    const int count = sliceCount(damaged.extent(), recipe.axis);
    const bool denoising = recipe.denoise.mode != Denoise::Mode::Off;

    Image restored = damaged;
    Mask outliers;
    std::vector<std::uint8_t> lost(count);
    Restoration result{.parameters = resolveParameters(recipe).values()};
    StopReason worst = StopReason::Converged;
    std::tuple<int, int, int> chosen{-1, 0, 0};
    int done = 0;
    std::mutex mutex;

    const auto keep = [&](int index, Restoration slice) {
        insertSlice(restored, recipe.axis, index, *slice.image);
        const std::scoped_lock lock(mutex);
        if (slice.outliers) {
            if (outliers.empty())
                outliers = Mask(damaged.extent());
            insertSlice(outliers, damaged, recipe.axis, index, *slice.outliers);
        }
        worst = std::max(worst, slice.summary.stopReason);
        // Ties go to the middle of the volume, so the choice does not depend on the order of the work.
        const std::tuple rank{slice.summary.last.iteration, -std::abs(index - count / 2), index};
        if (rank > chosen) {
            chosen = rank;
            result = std::move(slice);
        }
    };
    parallelFor(count, [&](std::size_t number) {
        if (stop.stop_requested())
            return;
        const int index = static_cast<int>(number);
        const Mask missing = extractSlice(*scene.missing, damaged, recipe.axis, index);
        const std::size_t gaps = countMissing(missing);
        lost[index] = gaps == missing.size();
        if (lost[index] == 0 && (gaps > 0 || denoising))
            keep(index, restorePicture(sliceOnScale(damaged, range, recipe.axis, index), missing, nullptr,
                                       recipe, {}, stop));
        const std::scoped_lock lock(mutex);
        if (monitor.onSlice)
            monitor.onSlice(++done, count);
    });

    result.summary.stopReason = stop.stop_requested() ? StopReason::Cancelled : worst;
    if (const auto empty = std::ranges::count(lost, 1); empty > 0 && !stop.stop_requested()) {
        interpolateSlices(restored, recipe.axis, lost);
        result.notes.push_back(
            fmt::format("{} slice(s) across {} had no known pixel and were interpolated from "
                        "their neighbours; restoring across another axis may do better",
                        empty, toString(recipe.axis)));
    }
    result.image = std::make_shared<const Image>(std::move(restored));
    result.outliers = outliers.empty() ? nullptr : std::make_shared<const Mask>(std::move(outliers));
    result.seconds = stopwatch.seconds();
    return result;
}

} // namespace lacuna
