#include <lacuna/noise/level_fit.h>

#include <lacuna/noise/samples.h>

#include <cmath>
#include <numeric>

namespace lacuna::noise {
namespace {

constexpr std::size_t fewestReadings = 60;
/// Texture alone makes the deviation seem to change by nearly this factor.
constexpr double leastChange = 1.3;
/// A gain comes from this share of the readings of a brightness or a place, the calmest.
constexpr double gainShare = 0.5;
constexpr double leastGain = 0.05;

/// What one block says of the variance. The three come from different coefficients.
struct Reading {
    const Block* block;
    /// From those with the most noise for their share of the picture: to measure with, and to select by.
    double measured = 0;
    double control = 0;
    /// From those with the most picture.
    double coarse = 0;
    /// Over all of them. It is 3 for Gaussian noise, and more for stripes and edges.
    double kurtosis = 0;
};
using Readings = std::vector<Reading>;

struct Survey {
    Readings readings;
    /// How many coefficients go into `measured`.
    double size = 0;
};

Survey survey(const Blocks& blocks, const Image& image, const NoiseGrain& grain) {
    // A coefficient is read if its noise has this share of the power at frequency zero.
    constexpr double leastPower = 0.04;
    // The picture's power is taken to fall with this power of the frequency.
    constexpr double pictureExponent = 2.5;
    const std::vector<double> powers = cosinePowers(grain, blocks.sides);
    const std::vector<double> frequency = frequencies(blocks.sides, image.metadata().spacing);
    std::vector<std::size_t> order;
    for (std::size_t k = 1; k < powers.size(); ++k) {
        if (powers[k] > leastPower * powers[0])
            order.push_back(k);
    }
    std::ranges::stable_sort(order, std::greater(), [&](std::size_t k) {
        return powers[k] * std::pow(frequency[k], pictureExponent);
    });
    const std::size_t pairs = order.size() / 3;
    Survey found{{}, static_cast<double>(pairs)};
    for (const Block& block : pairs > 0 ? std::span(blocks.all) : std::span<const Block>()) {
        Reading reading{&block};
        double sum = 0;
        double squares = 0;
        for (std::size_t i = 0; i < order.size(); ++i) {
            const double value = block.power[order[i]] / powers[order[i]];
            sum += value;
            squares += value * value;
            if (i < 2 * pairs)
                (i % 2 == 0 ? reading.measured : reading.control) += value / found.size;
            else
                reading.coarse += value / static_cast<double>(order.size() - 2 * pairs);
        }
        reading.kurtosis = squares * static_cast<double>(order.size()) / (sum * sum + 1e-300);
        found.readings.push_back(reading);
    }
    return found;
}

double gainOf(const Reading& reading, const NoiseLevel& model, const Extent& extent) {
    return model.gainAt(reading.block->level) * model.gainAt(reading.block->centre, extent);
}

/// The deviation in the calmest of some readings, over what the model's gains make of them.
double deviation(const Readings& readings, const NoiseLevel& model, const Extent& extent, double share) {
    std::vector<std::pair<double, double>> ranked;
    for (const Reading& reading : readings) {
        const double variance = std::pow(gainOf(reading, model, extent), 2);
        ranked.emplace_back((reading.control + reading.coarse) / variance, reading.measured / variance);
    }
    const std::size_t count = std::clamp(static_cast<std::size_t>(share * static_cast<double>(ranked.size())),
                                         fewestReadings / 2, ranked.size() - 1);
    std::ranges::nth_element(ranked, ranked.begin() + static_cast<std::ptrdiff_t>(count));
    double sum = 0;
    for (const auto& entry : std::span(ranked).first(count))
        sum += entry.second;
    return std::sqrt(sum / static_cast<double>(count));
}

/// The mean log-likelihood of the readings. Some hold texture too, which can only add to them.
double likelihood(const Survey& quiet, const NoiseLevel& model, const Extent& extent) {
    // The variance of a reading's logarithm, beyond that of sampling.
    constexpr double extraVariance = 0.01;
    // The height of the peak for noise alone, and the flat densities above and below the model.
    constexpr double peak = 0.3;
    constexpr double densityAbove = 0.1;
    constexpr double densityBelow = 0.005;
    const double spread = std::sqrt(1 / quiet.size + extraVariance);
    double sum = 0;
    for (const Reading& reading : quiet.readings) {
        const double excess = std::log((reading.measured + reading.control + 1e-30) / 2 /
                                       std::pow(model.sigma * gainOf(reading, model, extent), 2));
        sum += std::log(peak / spread * std::exp(-0.5 * std::pow(excess / spread, 2)) +
                        (excess > 0 ? densityAbove : densityBelow));
    }
    return sum / static_cast<double>(quiet.readings.size());
}

NoiseLevel withBrightness(Readings readings, NoiseLevel model, const Extent& extent) {
    // A bin is full once it has one such part of the range of levels, or of the readings.
    constexpr int levelParts = 10;
    constexpr int readingParts = 6;
    std::ranges::sort(readings, {}, [](const Reading& reading) { return reading.block->level; });
    const double lowest = readings.front().block->level;
    const double width = (readings.back().block->level - lowest) / levelParts;
    std::vector<std::array<double, 2>> knots;
    Readings bin;
    for (const Reading& reading : readings) {
        bin.push_back(reading);
        const bool wide = reading.block->level - bin.front().block->level > width ||
                          bin.size() > readings.size() / readingParts;
        if (bin.size() < 2 * fewestReadings || !(wide || &reading == &readings.back()))
            continue;
        const double level = bin[bin.size() / 2].block->level;
        if (knots.empty() || level > knots.back()[0])
            knots.push_back(
                {level, std::max(deviation(bin, model, extent, gainShare) / model.sigma, leastGain)});
        bin.clear();
    }
    const auto gains = [](const auto& knot) { return knot[1]; };
    if (!knots.empty() &&
        std::ranges::max(knots, {}, gains)[1] > leastChange * std::ranges::min(knots, {}, gains)[1])
        model.byBrightness = knots;
    return model;
}

NoiseLevel withPlace(const Readings& readings, NoiseLevel model, const Extent& extent) {
    // The cells along an axis: their least side in pixels, and their greatest number.
    constexpr int leastCellSide = 24;
    constexpr int mostCellsInVolume = 3;
    constexpr int mostCells = 5;
    constexpr int fewestMeasured = 4;
    // A measured cell's weight falls with this power of its squared distance, plus the softening.
    constexpr double softening = 0.3;
    constexpr int falloff = 3;
    const Voxel cells = eachAxis([&](int axis) {
        return std::clamp(sidesOf(extent)[axis] / leastCellSide, 1,
                          extent.isVolume() ? mostCellsInVolume : mostCells);
    });
    Grid<Readings> inCells(extentOf(cells));
    for (const Reading& reading : readings)
        inCells(eachAxis([&](int axis) {
            return static_cast<int>(std::int64_t(reading.block->centre[axis]) * cells[axis] /
                                    sidesOf(extent)[axis]);
        })).push_back(reading);
    std::vector<std::pair<Voxel, double>> measured;
    forVoxels({{}, cells}, [&](Voxel cell) {
        if (inCells(cell).size() >= fewestReadings)
            measured.emplace_back(
                cell, std::max(deviation(inCells(cell), model, extent, gainShare) / model.sigma, leastGain));
    });
    if (measured.size() < fewestMeasured)
        return model;
    // A cell with no readings takes after the nearest that have some.
    Grid<double> gains(extentOf(cells));
    forVoxels({{}, cells}, [&](Voxel cell) {
        double total = 0;
        for (const auto& [other, gain] : measured) {
            const Voxel step = cell - other;
            const double weight =
                std::pow(softening + step.x * step.x + step.y * step.y + step.z * step.z, -falloff);
            gains(cell) += weight * gain;
            total += weight;
        }
        gains(cell) /= total;
    });
    if (std::ranges::max(gains.values()) > leastChange * std::ranges::min(gains.values()))
        model.byPlace = gains;
    return model;
}

/// Makes `sigma` the typical deviation over all blocks.
void centreGains(const Readings& readings, NoiseLevel& model, const Extent& extent) {
    const auto median = [&](auto gain) {
        std::vector<double> gains;
        for (const Reading& reading : readings)
            gains.push_back(gain(*reading.block));
        return quantile(gains, 0.5);
    };
    const double byBrightness = median([&](const Block& block) { return model.gainAt(block.level); });
    const double byPlace = median([&](const Block& block) { return model.gainAt(block.centre, extent); });
    for (auto& knot : model.byBrightness)
        knot[1] /= byBrightness;
    for (double& gain : model.byPlace.values())
        gain /= byPlace;
    model.sigma *= byBrightness * byPlace;
}

} // namespace

bool fitLevel(const Blocks& blocks, const Image& image, double mostSigma, NoiseLevel& model) {
    // The level comes from this share of the readings, the calmest.
    constexpr double calmShare = 0.15;
    // The bounds on a quiet block's ratios of readings, and on its kurtosis.
    constexpr double mostCoarseRatio = 1.6;
    constexpr int mostControlRatio = 2;
    constexpr int mostKurtosis = 4;
    // Gains need this many quiet blocks, one in so many of all, and this many coefficients in a reading.
    constexpr std::size_t fewestQuiet = 6 * fewestReadings;
    constexpr int quietOneIn = 12;
    constexpr int fewestCoefficients = 8;
    // What a dependence on brightness or place must add to the mean log-likelihood.
    constexpr double leastImprovement = 0.4;
    const Extent& extent = image.extent();
    const Survey all = survey(blocks, image, model.grain);
    if (all.readings.size() < 2 * fewestReadings)
        return false;
    const double calmest = deviation(all.readings, model, extent, calmShare);
    model.sigma = std::min(calmest, mostSigma);

    // Blocks that look like noise alone, of whatever level.
    Survey quiet = all;
    std::erase_if(quiet.readings, [](const Reading& reading) {
        return !(reading.coarse < mostCoarseRatio * reading.control &&
                 reading.control < mostControlRatio * reading.coarse && reading.kurtosis < mostKurtosis);
    });
    if (quiet.readings.size() < std::max(fewestQuiet, all.readings.size() / quietOneIn) ||
        all.size < fewestCoefficients || !(model.sigma > 0))
        return true;
    for (int term = 0; term < 2; ++term) {
        const NoiseLevel before = model;
        double best = likelihood(quiet, before, extent) + leastImprovement;
        for (const NoiseLevel& other :
             {before.byBrightness.empty() ? withBrightness(quiet.readings, before, extent) : before,
              before.byPlace.empty() ? withPlace(quiet.readings, before, extent) : before}) {
            if (const double score = likelihood(quiet, other, extent); score > best)
                std::tie(best, model) = std::pair(score, other);
        }
    }
    centreGains(all.readings, model, extent);
    return true;
}

} // namespace lacuna::noise
