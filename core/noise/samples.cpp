#include <lacuna/noise/samples.h>

#include <lacuna/imaging/value_range.h>
#include <lacuna/support/parallel.h>

#include <bit>
#include <cmath>
#include <numeric>

namespace lacuna::noise {
namespace {

/// Fewer differences than this give a poor estimate.
constexpr std::size_t enough = 1500;

/// Boxes that are spread evenly over the image, and cover it if it is small.
std::vector<Box> cropBoxes(const Extent& extent) {
    // The side of a crop. A volume is thin if it has fewer slices than `thinDepth`.
    constexpr int pictureSide = 64;
    constexpr int thinDepth = 24;
    constexpr int thinSide = 24;
    constexpr int volumeSide = 12;
    // The most crops along an axis.
    constexpr int mostInVolume = 5;
    constexpr int mostInPicture = 4;
    const Voxel whole = sidesOf(extent);
    const int side = !extent.isVolume() ? pictureSide : extent.depth < thinDepth ? thinSide : volumeSide;
    const int mostAcross = extent.isVolume() ? mostInVolume : mostInPicture;
    const Voxel counts =
        eachAxis([&](int axis) { return std::min(mostAcross, (whole[axis] + side - 1) / side); });
    const Voxel cell = eachAxis([&](int axis) { return whole[axis] / counts[axis]; });
    const Voxel sides = lesser(cell, cube(side));
    // The faces of a scan are mostly air.
    const Voxel inset = extent.isVolume() ? (cell - sides) / 2 : Voxel();
    std::vector<Box> boxes;
    forVoxels({{}, counts}, [&](Voxel number) {
        const Voxel corner = eachAxis([&](int axis) {
            return static_cast<int>(std::int64_t(whole[axis]) * number[axis] / counts[axis]);
        });
        boxes.push_back(boxAt(corner + inset, sides));
    });
    return boxes;
}

Voxel neighbourhood(const Image& image) {
    const std::optional<int> across = flatAxis(image);
    return eachAxis([&](int axis) { return !across ? 1 : axis == *across ? 0 : 2; });
}

/// The known values within `radius` of the box from `corner` to `corner + step`, less its corners.
void gatherAround(const Plane& crop, Voxel corner, Voxel step, Voxel radius, std::vector<double>& values) {
    values.clear();
    forVoxels(boxAt(corner, step + cube(1)).grown(radius).within(boxOf(crop.extent())), [&](Voxel at) {
        const auto isEnd = [&](int axis) {
            return at[axis] == corner[axis] || at[axis] == corner[axis] + step[axis];
        };
        if (!(isEnd(0) && isEnd(1) && isEnd(2)) && !std::isnan(crop(at)))
            values.push_back(crop(at));
    });
}

double mean(const std::vector<double>& values) {
    return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
}

/// Adds the coefficient of every square or cube of known pixels `step` apart.
void addDifferences(const Crops& crops, const Plane& crop, Voxel step, Differences& differences) {
    constexpr int fewestNeighbours = 3;
    // The quantiles of the neighbours that tell how busy a place is, and whether it is clipped.
    constexpr double lowShare = 0.15;
    constexpr double highShare = 0.9;
    const unsigned corners = step.z > 0 ? 8 : 4;
    std::vector<double> around;
    forVoxels(boxOf(crop.extent()).corners(step + cube(1)), [&](Voxel at) {
        double sum = 0;
        for (unsigned corner = 0; corner < corners; ++corner) {
            const double value =
                crop(at + eachAxis([&](int axis) { return (corner >> axis & 1) != 0 ? step[axis] : 0; }));
            sum += std::popcount(corner) % 2 == 0 ? value : -value;
        }
        if (std::isnan(sum))
            return;
        gatherAround(crop, at, step, crops.radius, around);
        if (around.size() < fewestNeighbours)
            return;
        const double low = quantile(around, lowShare);
        const double high = quantile(around, highShare);
        (low <= crops.range.low || high >= crops.range.high ? differences.clipped : differences.inside)
            .push_back({sum / std::sqrt(corners), high - low, mean(around), crop(at)});
    });
}

} // namespace

std::optional<int> flatAxis(const Image& image) {
    // Slices are thick from this many times the finest spacing.
    constexpr int thickRatio = 2;
    if (!image.extent().isVolume())
        return 2;
    const Spacing& spacing = image.metadata().spacing;
    const auto thickest = std::ranges::max_element(spacing);
    if (*thickest < thickRatio * std::ranges::min(spacing))
        return std::nullopt;
    return static_cast<int>(thickest - spacing.begin());
}

Crops sampleCrops(const Image& image, const Mask& missing, const std::stop_token& stop) {
    Crops crops{.radius = neighbourhood(image), .range = dataRange(image, &missing)};
    for (int channel = 0; channel < image.channels() && !stop.stop_requested(); ++channel) {
        for (const Box& box : cropBoxes(image.extent())) {
            Plane crop(box.extent());
            forRows(box, [&](Voxel row) {
                image.read(channel, image.index(row.x, row.y, row.z),
                           crop.row(row.y - box.low.y, row.z - box.low.z));
            });
            forVoxels(box,
                      [&](Voxel at) { crop(at - box.low) = missing(at) != 0 ? NAN : crop(at - box.low); });
            // Around a stripped brain, most of a volume was set to one value and has no noise.
            const auto isBlank = [&](double value) { return !(value > crops.range.low); };
            if (image.extent().isVolume() && std::ranges::all_of(crop.values(), isBlank))
                continue;
            crops.all.push_back(std::move(crop));
        }
    }
    return crops;
}

Differences diagonalDifferences(const Crops& crops, const std::stop_token& stop) {
    // How far apart the corners of a square may be, where nearer ones are too few.
    constexpr int longestStep = 4;
    Differences differences;
    const auto suffice = [&] { return differences.inside.size() + differences.clipped.size() >= enough; };
    const auto add = [&](Voxel step) {
        std::vector<Differences> parts(crops.all.size());
        parallelFor(parts.size(), [&](std::size_t i) {
            if (!stop.stop_requested())
                addDifferences(crops, crops.all[i], step, parts[i]);
        });
        for (const Differences& part : parts) {
            std::ranges::copy(part.inside, std::back_inserter(differences.inside));
            std::ranges::copy(part.clipped, std::back_inserter(differences.clipped));
        }
    };
    add(cube(1));
    if (!suffice())
        differences = {};
    for (int step = 1; step <= longestStep && !suffice(); ++step)
        add({step, step, 0});
    return differences;
}

Residuals medianResiduals(Crops& crops, const std::stop_token& stop) {
    constexpr int fewestNeighbours = 5;
    // What the neighbours' inner spread counts for, beside their whole spread.
    constexpr int innerWeight = 6;
    std::vector<Residuals> parts(crops.all.size());
    parallelFor(parts.size(), [&](std::size_t i) {
        Plane& crop = crops.all[i];
        Residuals& residuals = parts[i];
        std::vector<double> around;
        forVoxels(stop.stop_requested() ? Box() : boxOf(crop.extent()), [&](Voxel at) {
            if (std::isnan(crop(at)))
                return;
            gatherAround(crop, at, {}, crops.radius, around);
            if (around.size() < fewestNeighbours)
                return;
            // The whole spread keeps thin lines out of the calm places. Where outliers are everywhere,
            // only the inner spread still tells texture from calm.
            std::ranges::sort(around);
            const std::size_t quarter = around.size() / 4;
            const double inner = around[around.size() - 1 - quarter] - around[quarter];
            const double median = around[(around.size() - 1) / 2];
            const double upward = around.back() + around.front() - 2 * median;
            residuals.samples.push_back({crop(at) - median,
                                         around.back() - around.front() + innerWeight * inner, mean(around),
                                         crop(at), inner, crop(at) > median ? upward : -upward});
            residuals.pixels.push_back(&crop(at));
        });
    });
    Residuals all;
    for (const Residuals& part : parts) {
        std::ranges::copy(part.samples, std::back_inserter(all.samples));
        std::ranges::copy(part.pixels, std::back_inserter(all.pixels));
    }
    return all;
}

Samples lowest(Samples samples, double Sample::*key, double share) {
    constexpr int fewestSamples = 400;
    const auto wanted = static_cast<std::size_t>(share * static_cast<double>(samples.size()));
    const std::size_t count = std::min(samples.size(), std::max<std::size_t>(wanted, fewestSamples));
    std::ranges::nth_element(samples, samples.begin() + static_cast<std::ptrdiff_t>(count), {}, key);
    samples.resize(count);
    return samples;
}

std::vector<double> calmest(const Samples& samples, double share) {
    std::vector<double> values;
    for (const Sample& sample : lowest(samples, &Sample::activity, share))
        values.push_back(sample.value);
    return values;
}

double quantile(std::vector<double>& values, double share) {
    const auto at =
        values.begin() + static_cast<std::ptrdiff_t>(share * static_cast<double>(values.size() - 1));
    std::ranges::nth_element(values, at);
    return *at;
}

double medianSize(std::vector<double> values) {
    for (double& value : values)
        value = std::abs(value);
    return quantile(values, 0.5);
}

Mixture fitMixture(const std::vector<double>& values, double floor) {
    constexpr double separation = 4;
    // The wide part starts with this share, and with the largest value within so many of its deviations.
    constexpr double firstWideShare = 0.05;
    constexpr int firstReach = 3;
    constexpr double mostWideShare = 0.9;
    constexpr int steps = 20;
    Mixture fit{std::max(medianSize(values) / gaussianMedianSize, floor), 0, firstWideShare};
    const auto [least, most] = std::ranges::minmax(values);
    fit.wide = std::max(2 * separation * fit.narrow, std::max(-least, most) / firstReach);
    for (int step = 0; step < steps; ++step) {
        double wideCount = 1e-9;
        double wideSquares = 0;
        double narrowSquares = 0;
        for (const double value : values) {
            const auto density = [&](double sigma) {
                return std::exp(-0.5 * value * value / (sigma * sigma)) / sigma;
            };
            const double wide = fit.wideShare * density(fit.wide) + 1e-200;
            const double chance = wide / (wide + (1 - fit.wideShare) * density(fit.narrow));
            wideCount += chance;
            wideSquares += chance * value * value;
            narrowSquares += (1 - chance) * value * value;
        }
        const auto count = static_cast<double>(values.size());
        fit.wideShare = std::min(wideCount / count, mostWideShare);
        fit.narrow = std::max(std::sqrt(narrowSquares / std::max(count - wideCount, 1.0)), floor);
        fit.wide = std::max(std::sqrt(wideSquares / wideCount), separation * fit.narrow);
    }
    return fit;
}

} // namespace lacuna::noise
