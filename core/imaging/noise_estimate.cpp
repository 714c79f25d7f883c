#include <lacuna/imaging/noise_estimate.h>

#include <lacuna/imaging/value_range.h>

#include <algorithm>
#include <cmath>
#include <numbers>

namespace lacuna {
namespace {

/// A square of one channel, with NaN where a pixel is missing. Large images are judged by a spread of these.
using Crop = Plane;

std::vector<Crop> sampleCrops(const Image& image, const Mask& missing) {
    static constexpr int side = 64;
    static constexpr int mostAcross = 4;
    const auto starts = [](int length) {
        const int count = std::min(mostAcross, (length + side - 1) / side);
        std::vector<std::pair<int, int>> spans;
        for (int i = 0; i < count; ++i)
            spans.emplace_back(static_cast<int>(std::int64_t(length) * i / count),
                               std::min(side, length / count));
        return spans;
    };
    std::vector<Crop> crops;
    for (int channel = 0; channel < image.channels(); ++channel) {
        for (const auto& [top, height] : starts(image.height())) {
            for (const auto& [left, width] : starts(image.width())) {
                Crop& crop = crops.emplace_back(Extent{width, height});
                for (int y = 0; y < height; ++y) {
                    image.read(channel, image.index(left, top + y), crop.row(y));
                    for (int x = 0; x < width; ++x)
                        crop(x, y) = missing(left + x, top + y) != 0 ? NAN : crop(x, y);
                }
            }
        }
    }
    return crops;
}

double quantile(std::vector<double>& values, double share) {
    const auto at =
        values.begin() + static_cast<std::ptrdiff_t>(share * static_cast<double>(values.size() - 1));
    std::ranges::nth_element(values, at);
    return *at;
}

std::vector<double> magnitudes(std::vector<double> values) {
    for (double& value : values)
        value = std::abs(value);
    return values;
}

/// The known values within `radius` of the rectangle from (x, y) to (x + step, y + step), less its corners.
void gatherAround(const Crop& crop, int x, int y, int step, int radius, std::vector<double>& values) {
    values.clear();
    for (int v = std::max(0, y - radius); v <= std::min(crop.height() - 1, y + step + radius); ++v) {
        for (int u = std::max(0, x - radius); u <= std::min(crop.width() - 1, x + step + radius); ++u) {
            const bool corner = (u == x || u == x + step) && (v == y || v == y + step);
            if (!corner && !std::isnan(crop(u, v)))
                values.push_back(crop(u, v));
        }
    }
}

/// A measure of the noise at one place, with how busy the picture is around it. The two use different
/// pixels, so choosing the calm places does not favour small noise.
struct Sample {
    double value;
    double activity;
};

/// The values of the calmest `share` of the samples, or of more if that would be too few to judge by.
std::vector<double> calmest(std::vector<Sample> samples, double share) {
    const auto wanted = static_cast<std::size_t>(share * static_cast<double>(samples.size()));
    const std::size_t count = std::min(samples.size(), std::max<std::size_t>(wanted, 400));
    std::ranges::nth_element(samples, samples.begin() + static_cast<std::ptrdiff_t>(count), {},
                             &Sample::activity);
    std::vector<double> values(count);
    for (std::size_t i = 0; i < count; ++i)
        values[i] = samples[i].value;
    return values;
}

struct Differences {
    std::vector<Sample> inside;  ///< From places where the noise cannot have been clipped.
    std::vector<Sample> clipped; ///< From places that touch the ends of the data's range.
};

/// Adds the diagonal Haar coefficient of every square of known pixels `step` apart.
void addDifferences(const Crop& crop, int step, const Range& range, Differences& differences) {
    std::vector<double> around;
    for (int y = 0; y + step < crop.height(); ++y) {
        for (int x = 0; x + step < crop.width(); ++x) {
            const double value =
                (crop(x, y) - crop(x + step, y) - crop(x, y + step) + crop(x + step, y + step)) / 2;
            if (std::isnan(value))
                continue;
            gatherAround(crop, x, y, step, 2, around);
            if (around.size() < 3)
                continue;
            const double low = quantile(around, 0.15);
            const double high = quantile(around, 0.9);
            (low <= range.low || high >= range.high ? differences.clipped : differences.inside)
                .push_back({value, high - low});
        }
    }
}

struct Mixture {
    double narrow = 0;
    double wide = 0;
    double wideShare = 0;
};

/// Fits two zero-mean Gaussians by expectation maximisation. The wide one stays well clear of the narrow
/// one, or it would take over the tails of plain Gaussian noise.
Mixture fitMixture(const std::vector<double>& values, double floor) {
    std::vector<double> sizes = magnitudes(values);
    constexpr double separation = 4;
    Mixture fit{std::max(quantile(sizes, 0.5) / 0.6745, floor), 0, 0.05};
    fit.wide = std::max(2 * separation * fit.narrow, quantile(sizes, 1) / 3);
    for (int step = 0; step < 20; ++step) {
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
        fit.wideShare = std::min(wideCount / count, 0.9);
        fit.narrow = std::max(std::sqrt(narrowSquares / std::max(count - wideCount, 1.0)), floor);
        fit.wide = std::max(std::sqrt(wideSquares / wideCount), separation * fit.narrow);
    }
    return fit;
}

double estimateSigma(const std::vector<Crop>& crops, const Range& range) {
    const double floor = 1e-5 * range.span();
    Differences differences;
    for (int step = 1; step <= 4 && differences.inside.size() + differences.clipped.size() < 1500; ++step) {
        for (const Crop& crop : crops)
            addDifferences(crop, step, range, differences);
    }
    if (differences.inside.size() > differences.clipped.size() / 4)
        return fitMixture(calmest(differences.inside, 0.2), floor).narrow;
    if (differences.clipped.empty())
        return 0;
    // The picture is nearly all black or white, where clipping takes away half of the noise.
    const double clippedDeviation = std::sqrt(0.5 - 0.5 / std::numbers::pi);
    return fitMixture(calmest(differences.clipped, 0.7), floor).narrow / clippedDeviation;
}

/// Each known pixel's distance from the median of its neighbours, where it has enough of them.
struct Residuals {
    std::vector<Sample> samples;
    /// The pixel of the crops that each sample belongs to.
    std::vector<double*> pixels;
};

Residuals medianResiduals(std::vector<Crop>& crops) {
    Residuals residuals;
    std::vector<double> around;
    for (Crop& crop : crops) {
        for (int y = 0; y < crop.height(); ++y) {
            for (int x = 0; x < crop.width(); ++x) {
                if (std::isnan(crop(x, y)))
                    continue;
                gatherAround(crop, x, y, 0, 2, around);
                if (around.size() < 5)
                    continue;
                // The whole spread keeps thin lines out of the calm places. Where outliers are everywhere,
                // only the inner spread still tells texture from calm.
                std::ranges::sort(around);
                const std::size_t quarter = around.size() / 4;
                const double inner = around[around.size() - 1 - quarter] - around[quarter];
                residuals.samples.push_back({crop(x, y) - around[(around.size() - 1) / 2],
                                             around.back() - around.front() + 6 * inner});
                residuals.pixels.push_back(&crop(x, y));
            }
        }
    }
    return residuals;
}

/// Where most squares of four pixels hold an outlier, the outliers pass for the noise. Drops the pixels that
/// stand out and estimates again, for as long as that lowers the estimate by more than it would for a
/// Gaussian.
double peelOutliers(const std::vector<Crop>& crops, const Residuals& residuals, const Range& range,
                    double sigma) {
    for (int pass = 0; pass < 8; ++pass) {
        for (std::size_t i = 0; i < residuals.pixels.size(); ++i) {
            if (std::abs(residuals.samples[i].value) > 2.5 * sigma)
                *residuals.pixels[i] = NAN;
        }
        const double lower = estimateSigma(crops, range);
        if (!(lower > 0 && lower < 0.85 * sigma))
            break;
        sigma = lower;
    }
    return sigma;
}

} // namespace

NoiseLevel scaled(const NoiseLevel& noise, double factor) {
    return {noise.sigma * factor, noise.outlierRate, noise.outlierSigma * factor};
}

NoiseLevel estimateNoise(const Image& image, const Mask& missing) {
    const Range range = dataRange(image, &missing);
    if (range.span() == 0)
        return {};
    std::vector<Crop> crops = sampleCrops(image, missing);
    NoiseLevel noise{estimateSigma(crops, range)};
    const Residuals residuals = medianResiduals(crops);
    const std::vector<double> calm = calmest(residuals.samples, 0.3);
    if (calm.empty())
        return noise;
    // Gaussian noise would leave the median residual at 0.67 sigma or more.
    std::vector<double> sizes = magnitudes(calm);
    const double typical = quantile(sizes, 0.5);
    if (typical > 0 && typical < 0.6 * noise.sigma)
        noise.sigma = peelOutliers(crops, residuals, range, noise.sigma);

    const Mixture fit = fitMixture(calm, std::max(noise.sigma, 0.004 * range.span()));
    // Texture also has heavy tails, but they are neither this long nor, if shorter, this common.
    const double shortest = (fit.wideShare > 0.04 ? 0.06 : 0.1) * range.span();
    // Clean photographs have specks too, up to about this much energy, and those are better kept.
    const double specks = std::min(5e-5 * range.span() * range.span(), 0.5 * noise.sigma * noise.sigma);
    if (fit.wide > shortest && fit.wideShare * static_cast<double>(calm.size()) >= 4 &&
        fit.wideShare * fit.wide * fit.wide > specks) {
        noise.outlierRate = fit.wideShare;
        noise.outlierSigma = fit.wide;
    }
    return noise;
}

} // namespace lacuna
