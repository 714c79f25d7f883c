#include <lacuna/noise/white_fit.h>

#include <lacuna/noise/outliers.h>

#include <cmath>
#include <numbers>
#include <optional>

namespace lacuna::noise {
namespace {

/// This share of the residuals counts as calm.
constexpr double calmResiduals = 0.3;

/// Where most squares of four pixels hold an outlier, the outliers pass for the noise. Drops the pixels that
/// stand out and estimates again, for as long as that lowers the estimate by more than it would for a
/// Gaussian.
double peelOutliers(const Crops& crops, const Residuals& residuals, double sigma,
                    const std::stop_token& stop) {
    constexpr int mostPasses = 8;
    // A pixel stands out beyond this many deviations.
    constexpr double cutoff = 2.5;
    // A pass must bring the estimate below this share of the last.
    constexpr double mostLeft = 0.85;
    for (int pass = 0; pass < mostPasses; ++pass) {
        for (std::size_t i = 0; i < residuals.pixels.size(); ++i) {
            if (std::abs(residuals.samples[i].value) > cutoff * sigma)
                *residuals.pixels[i] = NAN;
        }
        const double lower = whiteSigma(diagonalDifferences(crops, stop), crops.range);
        if (!(lower > 0 && lower < mostLeft * sigma))
            break;
        sigma = lower;
    }
    return sigma;
}

} // namespace

double whiteSigma(const Differences& differences, const Range& range) {
    // As a share of the range.
    constexpr double leastSigma = 1e-5;
    // The unclipped differences are used if there is more than one for this many clipped ones.
    constexpr int clippedPerInside = 4;
    // The share of each kind that counts as calm.
    constexpr double calmInside = 0.2;
    constexpr double calmClipped = 0.7;
    const double floor = leastSigma * range.span();
    if (differences.inside.size() > differences.clipped.size() / clippedPerInside)
        return fitMixture(calmest(differences.inside, calmInside), floor).narrow;
    if (differences.clipped.empty())
        return 0;
    // The picture is nearly all black or white, where clipping takes away half of the noise.
    const double clippedDeviation = std::sqrt(0.5 - 0.5 / std::numbers::pi);
    return fitMixture(calmest(differences.clipped, calmClipped), floor).narrow / clippedDeviation;
}

NoiseLevel withOutliers(NoiseLevel noise, const Crops& crops, const Residuals& residuals,
                        const std::stop_token& stop) {
    // A median residual below this many deviations says that outliers have raised the estimate.
    constexpr double leastRicianMedian = 0.35;
    constexpr double leastGaussianMedian = 0.6;
    const std::vector<double> calm = calmest(residuals.samples, calmResiduals);
    if (calm.empty() || stop.stop_requested())
        return noise;
    // Gaussian noise would leave the median residual at 0.67 sigma or more, and Rician noise at 0.44.
    const double typical = medianSize(calm);
    if (typical > 0 && typical < (noise.rician ? leastRicianMedian : leastGaussianMedian) * noise.sigma)
        noise.sigma = peelOutliers(crops, residuals, noise.sigma, stop);
    const std::optional<Mixture> outliers = fitOutliers(residuals.samples, noise.sigma);
    if (!outliers)
        return noise;
    noise.outlierRate = outliers->wideShare;
    noise.outlierSigma = outliers->wide;
    if (hasRareOutliers(noise))
        return noise;
    // That fit leaves the small ones among common outliers to its heavy tail. Calm places show them too.
    const Mixture inCalm = fitMixture(calm, noise.sigma);
    // Far more than that are coarse detail, which no place is free of.
    constexpr double mostGrowth = 2.5;
    if (inCalm.wideShare > mostGrowth * outliers->wideShare)
        return noise;
    noise.outlierRate = inCalm.wideShare;
    noise.outlierSigma = inCalm.wide;
    return noise;
}

} // namespace lacuna::noise
