#include <lacuna/imaging/noise_estimate.h>

#include <lacuna/imaging/noise_samples.h>
#include <lacuna/imaging/rician_fit.h>

#include <cmath>
#include <numbers>

namespace lacuna {
namespace {

using namespace noise;

double estimateSigma(const Differences& differences, const Range& range) {
    const double floor = 1e-5 * range.span();
    if (differences.inside.size() > differences.clipped.size() / 4)
        return fitMixture(calmest(differences.inside, 0.2), floor).narrow;
    if (differences.clipped.empty())
        return 0;
    // The picture is nearly all black or white, where clipping takes away half of the noise.
    const double clippedDeviation = std::sqrt(0.5 - 0.5 / std::numbers::pi);
    return fitMixture(calmest(differences.clipped, 0.7), floor).narrow / clippedDeviation;
}

/// Where most squares of four pixels hold an outlier, the outliers pass for the noise. Drops the pixels that
/// stand out and estimates again, for as long as that lowers the estimate by more than it would for a
/// Gaussian.
double peelOutliers(const Crops& crops, const Residuals& residuals, double sigma,
                    const std::stop_token& stop) {
    for (int pass = 0; pass < 8; ++pass) {
        for (std::size_t i = 0; i < residuals.pixels.size(); ++i) {
            if (std::abs(residuals.samples[i].value) > 2.5 * sigma)
                *residuals.pixels[i] = NAN;
        }
        const double lower = estimateSigma(diagonalDifferences(crops, stop), crops.range);
        if (!(lower > 0 && lower < 0.85 * sigma))
            break;
        sigma = lower;
    }
    return sigma;
}

} // namespace

NoiseLevel scaled(const NoiseLevel& noise, double factor) {
    return {noise.sigma * factor, noise.outlierRate, noise.outlierSigma * factor, noise.rician};
}

NoiseLevel estimateNoise(const Image& image, const Mask& missing) {
    return estimateNoise(image, missing, Rician::Off);
}

NoiseLevel estimateNoise(const Image& image, const Mask& missing, Rician rician,
                         const std::stop_token& stop) {
    Crops crops = sampleCrops(image, missing, stop);
    const Range range = crops.range;
    if (range.span() == 0)
        return {};
    const Differences differences = diagonalDifferences(crops, stop);
    NoiseLevel noise{.sigma = estimateSigma(differences, range), .rician = rician == Rician::On};
    const Residuals residuals = medianResiduals(crops, stop);
    const std::vector<double> calm = calmest(residuals.samples, 0.3);
    if (calm.empty() || stop.stop_requested())
        return noise;

    const bool mayBeMagnitudes = image.channels() == 1 && range.low >= 0;
    if (rician == Rician::On || (rician == Rician::Auto && mayBeMagnitudes)) {
        const RicianFit fit = fitRician(differences.inside, residuals.samples, noise.sigma);
        if (rician == Rician::On || fit.evident)
            noise = {.sigma = fit.sigma, .rician = true};
    }
    // Gaussian noise would leave the median residual at 0.67 sigma or more, and Rician noise at 0.44.
    const double typical = medianSize(calm);
    if (typical > 0 && typical < (noise.rician ? 0.35 : 0.6) * noise.sigma)
        noise.sigma = peelOutliers(crops, residuals, noise.sigma, stop);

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
