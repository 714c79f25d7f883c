#include <lacuna/imaging/apparent_spacing.h>

#include <lacuna/support/parallel.h>
#include <lacuna/support/random.h>

#include <cmath>

namespace lacuna {
namespace {

constexpr std::array lags{1, 2, 3, 4, 6, 8, 12, 16};
constexpr int sampleCount = 12000;
/// About three times the sampling error of a mean difference.
constexpr double tolerance = 0.03;
/// The most draws for each sample that is wanted, since some are missing.
constexpr int triesPerSample = 10;
/// A lag with fewer pairs of known voxels has no value.
constexpr int fewestPairs = 50;
/// A ruler has levelled off at this share of its rise.
constexpr double levelledShare = 0.8;
/// A ruler must have a value at this index of `lags`.
constexpr int neededIndex = 3;

/// The mean size of the difference between known voxels at each lag along an axis, or NaN.
using Variogram = std::array<double, lags.size()>;

Variogram variogram(const Image& volume, const Mask* missing, int axis) {
    const Box whole = boxOf(volume.extent());
    const auto value = [&](Voxel at) {
        const bool known = whole.holds(at) && (missing == nullptr || (*missing)(at) == 0);
        return known ? volume.at(at.x, at.y, at.z, volume.channels() / 2) : NAN;
    };
    Variogram sums{};
    Variogram counts{};
    Random random(1);
    for (int tried = 0, found = 0; found < sampleCount && tried < triesPerSample * sampleCount; ++tried) {
        const Voxel from =
            eachAxis([&](int along) { return static_cast<int>(random.below(whole.high[along])); });
        const double start = value(from);
        if (!std::isfinite(start))
            continue;
        ++found;
        for (std::size_t i = 0; i < lags.size(); ++i) {
            Voxel to = from;
            to[axis] += found % 2 == 0 ? lags[i] : -lags[i];
            const double difference = std::abs(value(to) - start);
            sums[i] += std::isfinite(difference) ? difference : 0;
            counts[i] += std::isfinite(difference) ? 1 : 0;
        }
    }
    for (std::size_t i = 0; i < lags.size(); ++i)
        sums[i] = counts[i] >= fewestPairs ? sums[i] / counts[i] : NAN;
    return sums;
}

/// The lag at which `ruler` reaches `difference`.
double lagOf(const Variogram& ruler, double difference) {
    if (difference <= ruler[0] * (1 + tolerance))
        return 1;
    double highest = 0;
    for (const double value : ruler)
        highest = std::fmax(highest, value);
    // A ruler that has levelled off cannot tell near from unrelated.
    if (difference > std::lerp(ruler[0], highest, levelledShare))
        return INFINITY;
    std::size_t below = 0;
    std::size_t above = 1;
    for (; !(ruler[above] >= difference); ++above)
        below = std::isnan(ruler[above]) ? below : above;
    return std::lerp(lags[below], lags[above], (difference - ruler[below]) / (ruler[above] - ruler[below]));
}

} // namespace

Spacing apparentSpacing(const Image& volume, const Mask* missing) {
    std::array<Variogram, 3> all{};
    parallelFor(all.size(),
                [&](std::size_t axis) { all[axis] = variogram(volume, missing, static_cast<int>(axis)); });
    Spacing spacing{NAN, NAN, NAN};
    for (int axis = 0; axis < 3; ++axis) {
        // Anatomy alone makes one axis smoother than another, so the rougher one is the fairer ruler.
        const Variogram* ruler = nullptr;
        for (const Variogram* other : {&all[(axis + 1) % 3], &all[(axis + 2) % 3]}) {
            const bool longEnough = !std::isnan((*other)[0] + (*other)[neededIndex]);
            ruler = longEnough && (ruler == nullptr || (*other)[0] > (*ruler)[0]) ? other : ruler;
        }
        // Where every other slice is lost, no two neighbours are known.
        const auto* const first =
            std::ranges::find_if(all[axis], [](double value) { return !std::isnan(value); });
        if (ruler != nullptr && first != all[axis].end())
            spacing[axis] = std::max(lagOf(*ruler, *first) / lags[first - all[axis].begin()], 1.0);
    }
    return spacing;
}

} // namespace lacuna
