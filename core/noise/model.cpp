#include <lacuna/imaging/noise_estimate.h>

#include <lacuna/imaging/box.h>
#include <lacuna/noise/rice.h>

#include <fmt/format.h>

#include <cmath>
#include <numbers>

namespace lacuna {
namespace {

/// The width at half height of the correlation along the roughest of the first two axes.
double grainSize(const NoiseGrain& grain) {
    double size = 0;
    for (const Voxel step : {Voxel{1, 0, 0}, Voxel{0, 1, 0}}) {
        int lag = 1;
        while (grain.between(step * lag) > 0.5)
            ++lag;
        const double before = grain.between(step * (lag - 1));
        size = std::max(size, 2 * (lag - 1 + (before - 0.5) / (before - grain.between(step * lag))));
    }
    return size;
}

} // namespace

double NoiseGrain::between(Voxel step) const {
    double product = 1 - whiteShare;
    for (int axis = 0; axis < 3; ++axis) {
        const std::size_t lag = std::abs(step[axis]);
        product *= lag == 0 ? 1 : lag <= correlation[axis].size() ? correlation[axis][lag - 1] : 0;
    }
    return step == Voxel() ? 1 : product;
}

double NoiseGrain::powerAt(int axis, double frequency) const {
    double power = 1;
    for (std::size_t lag = 1; lag <= correlation.at(axis).size(); ++lag)
        power += 2 * (1 - whiteShare) * correlation[axis][lag - 1] *
                 std::cos(2 * std::numbers::pi * frequency * static_cast<double>(lag));
    return std::max(power, 0.0);
}

double NoiseLevel::gainAt(double value) const {
    if (rician && sigma > 0)
        return std::sqrt(riceVariance(value / sigma));
    if (byBrightness.empty())
        return 1;
    const auto above = std::ranges::find_if(byBrightness, [&](const auto& knot) { return knot[0] > value; });
    if (above == byBrightness.begin() || above == byBrightness.end())
        return (above == byBrightness.begin() ? byBrightness.front() : byBrightness.back())[1];
    const auto& [from, low] = above[-1];
    return std::lerp(low, (*above)[1], (value - from) / ((*above)[0] - from));
}

double NoiseLevel::gainAt(Voxel at, const Extent& extent) const {
    // The gain stays above this share of that of the first cell around the place.
    constexpr double leastShare = 0.5;
    if (byPlace.empty())
        return 1;
    const Voxel cells = sidesOf(byPlace.extent());
    std::array<double, 3> shares{};
    const Voxel first = eachAxis([&](int axis) {
        // The outer half of each outer cell continues the slope.
        const double place = (at[axis] + 0.5) * cells[axis] / sidesOf(extent)[axis] - 0.5;
        const int cell = std::clamp(static_cast<int>(std::floor(place)), 0, std::max(cells[axis] - 2, 0));
        shares.at(axis) = cells[axis] > 1 ? place - cell : 0;
        return cell;
    });
    double gain = 0;
    forVoxels(boxAt(first, cube(2)).within(boxOf(byPlace.extent())), [&](Voxel cell) {
        double weight = 1;
        for (int axis = 0; axis < 3; ++axis)
            weight *= cell[axis] > first[axis] ? shares.at(axis) : 1 - shares.at(axis);
        gain += weight * byPlace(cell);
    });
    return std::max(gain, leastShare * byPlace(first));
}

NoiseLevel scaled(const NoiseLevel& noise, double factor) {
    NoiseLevel result = noise;
    result.sigma *= factor;
    result.outlierSigma *= factor;
    for (double& deviation : result.banding)
        deviation *= factor;
    for (auto& knot : result.byBrightness)
        knot[0] *= factor;
    return result;
}

std::string describe(const NoiseLevel& noise) {
    // A deviation below this gets more digits.
    constexpr double smallSigma = 0.002;
    // The ratios that are worth a mention: of the gains at the two ends, and of the grains' sizes.
    constexpr double notableGain = 1.15;
    constexpr double notableSize = 1.3;
    if (noise.sigma == 0)
        return "no noise";
    std::string text =
        fmt::format("{}{} of σ = {:.{}f}", noise.rician ? "Rician " : "",
                    noise.grain.isWhite() ? "noise" : "grain", noise.sigma, noise.sigma < smallSigma ? 5 : 3);
    if (!noise.grain.isWhite())
        text += fmt::format(", about {:.1f} pixels wide", grainSize(noise.grain));
    if (const auto& knots = noise.byBrightness; !knots.empty())
        text += knots.back()[1] > notableGain * knots.front()[1]   ? ", stronger where it is bright"
                : knots.front()[1] > notableGain * knots.back()[1] ? ", stronger where it is dark"
                                                                   : ", changing with brightness";
    if (!noise.byPlace.empty())
        text += ", changing across the image";
    if (grainSize(noise.chroma) > notableSize * grainSize(noise.grain))
        text += ", with coarser colour blotches";
    if (const auto [rows, columns] = noise.banding; rows > 0 || columns > 0)
        text += fmt::format(", with bands along the {}", columns == 0 ? "rows"
                                                         : rows == 0  ? "columns"
                                                                      : "rows and columns");
    if (noise.outlierRate > 0)
        text += fmt::format(", and {:.2g}% outliers", 100 * noise.outlierRate);
    return text;
}

} // namespace lacuna
