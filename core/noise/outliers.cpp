#include <lacuna/noise/outliers.h>

#include <lacuna/imaging/value_range.h>

#include <cmath>
#include <numbers>

namespace lacuna::noise {
namespace {

/// A spike exceeds its second-nearest neighbour by so many deviations, and so many times the neighbours'
/// spread.
constexpr double spikeDeviations = 4;
constexpr double spikeSpreads = 2;

/// The neighbours are the eight within the slice, and the two across it. A thin line may go on through one
/// that is missing, so then the next ring within the slice counts too.
bool isSpike(const Image& image, const Mask& missing, Voxel at, int channel, double sigma) {
    constexpr std::size_t inCorner = 3;
    std::vector<double> around;
    const auto gather = [&](int radius) {
        bool whole = true;
        around.clear();
        forVoxels(boxAt(at).grown({radius, radius, 1}).within(boxOf(image.extent())), [&](Voxel near) {
            if ((near.z == at.z) == (near.x == at.x && near.y == at.y))
                return;
            whole = whole && missing(near) == 0;
            if (missing(near) == 0)
                around.push_back(image.at(near.x, near.y, near.z, channel));
        });
        return whole;
    };
    const bool whole = gather(1);
    if (!whole)
        gather(2);
    if (around.size() < inCorner)
        return false;
    std::ranges::sort(around);
    // One of the neighbours may be a spike too. A corner has none to spare, nor has a line with gaps.
    const std::size_t spared = whole && around.size() > inCorner ? 1 : 0;
    const double low = around[spared];
    const double high = around[around.size() - 1 - spared];
    const double value = image.at(at.x, at.y, at.z, channel);
    return std::max(value - high, low - value) > spikeDeviations * sigma + spikeSpreads * (high - low);
}

/// The spread of the picture's own values. No outlier stretches it, as one does the range.
double contrastOf(const Samples& residuals) {
    constexpr double tail = 0.01;
    std::vector<double> medians;
    for (const Sample& sample : residuals)
        medians.push_back(sample.pixel - sample.value);
    return quantile(medians, 1 - tail) - quantile(medians, tail);
}

/// The chance that a residual is an outlier. `fit.narrow` is the inliers' scale over `scale`.
double chanceOf(double residual, double scale, const Mixture& fit) {
    const double narrow = fit.narrow * scale;
    const double variance = fit.wide * fit.wide + narrow * narrow;
    const double outlier = fit.wideShare * std::exp(-residual * residual / (2 * variance)) /
                           std::sqrt(2 * std::numbers::pi * variance);
    // Student's t with 4 degrees of freedom.
    const double base = 1 + residual * residual / (4 * narrow * narrow);
    const double inlier = (1 - fit.wideShare) * 0.375 / narrow / (base * base * std::sqrt(base));
    return outlier / (outlier + inlier + 1e-300);
}

} // namespace

std::optional<Mixture> fitOutliers(const Samples& residuals, double sigma) {
    // Outliers are at least this many times as large as the noise, and this share of the picture's contrast.
    constexpr double leastSeparation = 4;
    constexpr double leastSize = 0.12;
    // Together they hold this share of the noise's energy at the least, and noise counts as this share of the
    // contrast.
    constexpr double leastEnergy = 0.5;
    constexpr double faintNoise = 0.01;
    // At least this share of the suspects must be outliers, unless enough stand so many times clear of their
    // neighbours.
    constexpr double leastShare = 0.4;
    constexpr double isolation = 2;
    constexpr double fewestOutliers = 8;
    constexpr std::size_t mostSamples = 30'000;
    constexpr int steps = 15;
    if (residuals.empty())
        return std::nullopt;
    const double contrast = contrastOf(residuals);
    const double unit = std::max(sigma, faintNoise * contrast);
    if (!(unit > 0))
        return std::nullopt;
    const double least = std::max(leastSeparation, leastSize * contrast / unit);
    const std::size_t stride = (residuals.size() / mostSamples) | 1;
    const auto scaleOf = [&](const Sample& sample) { return sample.spread / unit + 0.5; };
    // The fit must start wide enough to reach the largest, or the inliers' heavy tail keeps them.
    std::vector<double> sizes;
    for (const Sample& sample : residuals)
        sizes.push_back(std::abs(sample.value) / unit);
    const double largest =
        quantile(sizes, std::max(1 - fewestOutliers / static_cast<double>(sizes.size()), 0.0));
    Mixture fit{0.6, std::max(2 * least, largest / 3), 0.02};
    for (int step = 0; step < steps; ++step) {
        double all = 0, outliers = 1e-9, wide = 0, narrow = 0;
        for (std::size_t i = 0; i < residuals.size(); i += stride, ++all) {
            const double residual = residuals[i].value / unit;
            const double chance = chanceOf(residual, scaleOf(residuals[i]), fit);
            const double squared = std::pow(residual / scaleOf(residuals[i]), 2);
            outliers += chance;
            wide += chance * residual * residual;
            narrow += (1 - chance) * squared * 5 / (4 + squared / (fit.narrow * fit.narrow));
        }
        fit = {std::max(std::sqrt(narrow / std::max(all - outliers, 1.0)), 0.1),
               std::max(std::sqrt(wide / outliers), least), outliers / all};
    }
    // The neighbours of real detail lean its way. Those of an outlier lean away from it just as often.
    double suspects = 0;
    double outliers = 0;
    // Among many stars or beads, outliers still show by standing alone on calm ground.
    double isolated = 0;
    for (const Sample& sample : residuals) {
        if (chanceOf(sample.value / unit, scaleOf(sample), fit) > 0.5) {
            ++suspects;
            isolated += std::abs(sample.value) > isolation * sample.activity ? 1 : 0;
            outliers += sample.lean < 0 ? 2 : sample.lean == 0 ? 1 : 0;
        }
    }
    if ((isolated < fewestOutliers && outliers < std::max(fewestOutliers, leastShare * suspects)) ||
        fit.wide <= least || fit.wideShare * fit.wide * fit.wide < leastEnergy)
        return std::nullopt;
    return Mixture{sigma, fit.wide * unit, fit.wideShare};
}

bool hasRareOutliers(const NoiseLevel& noise) {
    constexpr double mostRate = 0.004;
    return noise.outlierRate > 0 && noise.outlierRate < mostRate;
}

Mask spikesIn(const Image& image, const Mask& missing, double sigma, const std::stop_token& stop) {
    Mask spikes(image.extent());
    const auto searchRow = [&](Voxel first) {
        std::vector<double> row(image.width());
        for (int channel = 0; channel < image.channels(); ++channel) {
            image.read(channel, image.index(0, first.y, first.z), row);
            for (Voxel at = first; at.x < image.width(); ++at.x) {
                const auto isAlike = [&](int x) {
                    return x >= 0 && x < image.width() && missing(x, at.y, at.z) == 0 &&
                           std::abs(row[x] - row[at.x]) <= spikeDeviations * sigma;
                };
                if (missing(at) == 0 && !(isAlike(at.x - 1) && isAlike(at.x + 1)))
                    spikes(at) |= isSpike(image, missing, at, channel, sigma) ? 1 : 0;
            }
        }
    };
    shareRows(boxOf(image.extent()), searchRow, stop);
    return spikes;
}

std::optional<Absurdities> absurditiesIn(const Image& image, const Mask& missing) {
    constexpr double absurdSpreads = 1e6;
    constexpr double tail = 0.01;
    constexpr std::size_t sampleCount = 1 << 14;
    if (sampleSize(image.type()) <= 2)
        return std::nullopt;
    std::vector<double> values;
    for (std::size_t i = 0; i < missing.size(); i += (missing.size() / sampleCount) | 1) {
        if (missing[i] == 0)
            image.read(0, i, {&values.emplace_back(), 1});
    }
    if (values.empty())
        return std::nullopt;
    const Range usual{quantile(values, tail), quantile(values, 1 - tail)};
    const auto isAbsurd = [&](double value) {
        return std::abs(value - usual.low) > absurdSpreads * usual.span();
    };
    const Range all = dataRange(image, &missing);
    Absurdities found{.worst = all.high - usual.low > usual.low - all.low ? all.high : all.low};
    if (usual.span() == 0 || !isAbsurd(found.worst))
        return std::nullopt;
    found.mask = Mask(image.extent());
    forVoxels(boxOf(image.extent()), [&](Voxel at) {
        for (int channel = 0; channel < image.channels() && missing(at) == 0; ++channel)
            found.mask(at) |= isAbsurd(image.at(at.x, at.y, at.z, channel)) ? 1 : 0;
    });
    return found;
}

} // namespace lacuna::noise
