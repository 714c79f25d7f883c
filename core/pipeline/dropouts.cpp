#include <lacuna/pipeline/dropouts.h>

#include <lacuna/imaging/box.h>
#include <lacuna/support/parallel.h>
#include <lacuna/support/setting.h>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>
#include <numeric>

namespace lacuna {
namespace {

/// Of the finite ones, and NaN if there is none.
double medianOf(std::vector<double> values) {
    std::erase_if(values, [](double value) { return !std::isfinite(value); });
    std::ranges::sort(values);
    return values.empty() ? NAN : (values[values.size() / 2] + values[(values.size() - 1) / 2]) / 2;
}

/// Of the cells of a table in a box.
double medianIn(const Plane& table, const Box& box) {
    std::vector<double> values;
    forVoxels(box.within(boxOf(table.extent())), [&](Voxel at) { values.push_back(table(at)); });
    return medianOf(std::move(values));
}

/// The voxels whose mean over the frames is above the mean of all.
Mask tissueOf(const Series& series, const std::stop_token& stop) {
    Plane sums(series[0].damaged->extent());
    for (std::size_t frame = 0; frame < series.size() && !stop.stop_requested(); ++frame) {
        const Plane values = series[frame].damaged->plane();
        for (std::size_t i = 0; i < sums.size(); ++i)
            sums[i] += (*series[frame].missing)[i] == 0 ? values[i] : 0;
    }
    const double mean =
        std::accumulate(sums.values().begin(), sums.values().end(), 0.0) / static_cast<double>(sums.size());
    Mask tissue(sums.extent());
    for (std::size_t i = 0; i < sums.size(); ++i)
        tissue[i] = sums[i] > mean ? 1 : 0;
    return tissue;
}

/// The logarithm of the tissue's mean in each slice (x) of each frame (y). It is NaN where there is too
/// little.
Plane levelsOf(const Series& series, int axis, const std::stop_token& stop) {
    constexpr double fewestVoxels = 30;
    constexpr double faintest = 1e-30;
    const Mask tissue = tissueOf(series, stop);
    Plane levels({sidesOf(tissue.extent())[axis], static_cast<int>(series.size())}, NAN);
    parallelFor(series.size(), [&](std::size_t frame) {
        if (stop.stop_requested())
            return;
        const Plane values = series[frame].damaged->plane();
        std::vector<double> sums(levels.width());
        std::vector<double> counts(levels.width());
        forVoxels(boxOf(tissue.extent()), [&](Voxel at) {
            if (tissue(at) != 0 && (*series[frame].missing)(at) == 0) {
                sums[at[axis]] += values(at);
                counts[at[axis]] += 1;
            }
        });
        for (int slice = 0; slice < levels.width(); ++slice) {
            if (counts[slice] >= fewestVoxels)
                levels(slice, static_cast<int>(frame)) =
                    std::log(std::max(sums[slice] / counts[slice], faintest));
        }
    });
    return levels;
}

/// Each level less what its slice has in the other frames, and less what the slices nearby have in its own.
Plane departuresOf(Plane levels) {
    constexpr int reach = 4;
    const auto centre = [&](const Box& line) {
        const double usual = medianIn(levels, line);
        forVoxels(line, [&](Voxel at) { levels(at) -= usual; });
    };
    for (int frame = 0; frame < levels.height(); ++frame)
        centre(boxAt({0, frame, 0}, {levels.width(), 1, 1}));
    for (int slice = 0; slice < levels.width(); ++slice)
        centre(boxAt({slice, 0, 0}, {1, levels.height(), 1}));
    // Slices are mostly taken in two interleaved halves, so one movement may darken every second one. The
    // higher median of the two halves is that of the sound ones.
    const Plane before = levels;
    forVoxels(boxOf(levels.extent()), [&](Voxel at) {
        std::array<std::vector<double>, 2> halves;
        for (int slice = std::max(at.x - reach, 0); slice <= std::min(at.x + reach, levels.width() - 1);
             ++slice)
            halves.at(slice % 2).push_back(before(slice, at.y));
        levels(at) -= std::fmax(medianOf(halves[0]), medianOf(halves[1]));
    });
    return levels;
}

} // namespace

void addDropouts(Series& series, const Recipe& recipe, const std::stop_token& stop) {
    // At the usual sensitivity a slice must lose this share of its signal, and this many of the deviations
    // that its level has from frame to frame.
    constexpr double leastLoss = 0.12;
    constexpr double leastDeviations = 5;
    constexpr double deviationOfMedian = 1.4826;
    constexpr std::size_t mostNamed = 12;
    const int axis = static_cast<int>(recipe.axis);
    const double caution = std::pow(4, 0.5 - recipe.findDamage.value_or(DamageSearch()).sensitivity);
    const Plane departures = departuresOf(levelsOf(series, axis, stop));
    Plane sizes = departures;
    for (double& size : sizes.values())
        size = std::abs(size);
    std::vector<std::string> found;
    forVoxels(boxOf(departures.extent()), [&](Voxel cell) {
        if (!(departures(cell) < caution * std::log(1 - leastLoss)) ||
            -departures(cell) < caution * leastDeviations * deviationOfMedian *
                                    medianIn(sizes, boxAt({cell.x, 0, 0}, {1, sizes.height(), 1})))
            return;
        Mask missing = *series[cell.y].missing;
        Box slice = boxOf(missing.extent());
        slice.high[axis] = (slice.low[axis] = cell.x) + 1;
        forVoxels(slice, [&](Voxel at) { missing(at) = 1; });
        series[cell.y].missing = std::make_shared<const Mask>(std::move(missing));
        found.push_back(fmt::format("{}:{}", cell.y, cell.x));
    });
    const std::size_t count = found.size();
    if (count > mostNamed)
        found.erase(found.begin() + mostNamed, found.end() - 1)->assign("...");
    series[0].notes.push_back(
        count == 0 ? fmt::format("no slice has lost its signal (a higher {} finds smaller losses)",
                                 nameOf(Setting::Sensitivity))
                   : fmt::format("found {} slice(s) whose signal has dropped out (frame:slice {})", count,
                                 fmt::join(found, ", ")));
}

} // namespace lacuna
