#include <lacuna/imaging/noise/level_fit.h>

#include <lacuna/imaging/noise/samples.h>

#include <cmath>
#include <numeric>

namespace lacuna::noise {
namespace {

constexpr std::size_t fewestReadings = 60;
/// Texture alone makes the deviation seem to change by nearly this factor.
constexpr double leastChange = 1.3;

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
    const std::vector<double> powers = cosinePowers(grain, blocks.sides);
    const std::vector<double> frequency = frequencies(blocks.sides, image.metadata().spacing);
    std::vector<std::size_t> order;
    for (std::size_t k = 1; k < powers.size(); ++k) {
        if (powers[k] > 0.04 * powers[0])
            order.push_back(k);
    }
    std::ranges::stable_sort(order, std::greater(),
                             [&](std::size_t k) { return powers[k] * std::pow(frequency[k], 2.5); });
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
    const double spread = std::sqrt(1 / quiet.size + 0.01);
    double sum = 0;
    for (const Reading& reading : quiet.readings) {
        const double excess = std::log((reading.measured + reading.control + 1e-30) / 2 /
                                       std::pow(model.sigma * gainOf(reading, model, extent), 2));
        sum += std::log(0.3 / spread * std::exp(-0.5 * std::pow(excess / spread, 2)) +
                        (excess > 0 ? 0.1 : 0.005));
    }
    return sum / static_cast<double>(quiet.readings.size());
}

NoiseLevel withBrightness(Readings readings, NoiseLevel model, const Extent& extent) {
    std::ranges::sort(readings, {}, [](const Reading& reading) { return reading.block->level; });
    const double lowest = readings.front().block->level;
    const double width = (readings.back().block->level - lowest) / 10;
    std::vector<std::array<double, 2>> knots;
    Readings bin;
    for (const Reading& reading : readings) {
        bin.push_back(reading);
        const bool wide =
            reading.block->level - bin.front().block->level > width || bin.size() > readings.size() / 6;
        if (bin.size() < 2 * fewestReadings || !(wide || &reading == &readings.back()))
            continue;
        const double level = bin[bin.size() / 2].block->level;
        if (knots.empty() || level > knots.back()[0])
            knots.push_back({level, std::max(deviation(bin, model, extent, 0.5) / model.sigma, 0.05)});
        bin.clear();
    }
    const auto gains = [](const auto& knot) { return knot[1]; };
    if (!knots.empty() &&
        std::ranges::max(knots, {}, gains)[1] > leastChange * std::ranges::min(knots, {}, gains)[1])
        model.byBrightness = knots;
    return model;
}

NoiseLevel withPlace(const Readings& readings, NoiseLevel model, const Extent& extent) {
    const Voxel cells = eachAxis(
        [&](int axis) { return std::clamp(sidesOf(extent)[axis] / 24, 1, extent.isVolume() ? 3 : 5); });
    Grid<Readings> inCells(extentOf(cells));
    for (const Reading& reading : readings)
        inCells(eachAxis([&](int axis) {
            return static_cast<int>(std::int64_t(reading.block->centre[axis]) * cells[axis] /
                                    sidesOf(extent)[axis]);
        })).push_back(reading);
    std::vector<std::pair<Voxel, double>> measured;
    forVoxels({{}, cells}, [&](Voxel cell) {
        if (inCells(cell).size() >= fewestReadings)
            measured.emplace_back(cell,
                                  std::max(deviation(inCells(cell), model, extent, 0.5) / model.sigma, 0.05));
    });
    if (measured.size() < 4)
        return model;
    // A cell with no readings takes after the nearest that have some.
    Grid<double> gains(extentOf(cells));
    forVoxels({{}, cells}, [&](Voxel cell) {
        double total = 0;
        for (const auto& [other, gain] : measured) {
            const Voxel step = cell - other;
            const double weight = std::pow(0.3 + step.x * step.x + step.y * step.y + step.z * step.z, -3);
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
    const Extent& extent = image.extent();
    const Survey all = survey(blocks, image, model.grain);
    if (all.readings.size() < 2 * fewestReadings)
        return false;
    const double calmest = deviation(all.readings, model, extent, 0.15);
    model.sigma = std::min(calmest, mostSigma);

    // Blocks that look like noise alone, of whatever level.
    Survey quiet = all;
    std::erase_if(quiet.readings, [](const Reading& reading) {
        return !(reading.coarse < 1.6 * reading.control && reading.control < 2 * reading.coarse &&
                 reading.kurtosis < 4);
    });
    if (quiet.readings.size() < std::max(6 * fewestReadings, all.readings.size() / 12) || all.size < 8 ||
        !(model.sigma > 0))
        return true;
    for (int term = 0; term < 2; ++term) {
        const NoiseLevel before = model;
        double best = likelihood(quiet, before, extent) + 0.4;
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
