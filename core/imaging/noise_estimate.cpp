#include <lacuna/imaging/noise_estimate.h>

#include <lacuna/imaging/morphology.h>
#include <lacuna/imaging/noise/block_fit.h>
#include <lacuna/imaging/noise/constant_areas.h>
#include <lacuna/imaging/noise/rician_fit.h>

#include <cmath>
#include <numbers>
#include <optional>
#include <set>

namespace lacuna {
namespace {

using namespace noise;

/// Outliers are sought in this share of the residuals, the calmest.
constexpr double calmResiduals = 0.3;
/// Outliers stand clear of the noise at this ratio of deviations, just above the least that fitMixture()
/// gives.
constexpr double clearSeparation = 4.1;

double estimateSigma(const Differences& differences, const Range& range) {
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
        const double lower = estimateSigma(diagonalDifferences(crops, stop), crops.range);
        if (!(lower > 0 && lower < mostLeft * sigma))
            break;
        sigma = lower;
    }
    return sigma;
}

/// The outliers among the residuals of calm places, if they are more than texture and specks explain.
std::optional<Mixture> findOutliers(const std::vector<double>& calm, double sigma, const Range& range) {
    // Outliers are common above this rate.
    constexpr double commonRate = 0.04;
    // The least deviations as shares of the range: of the noise, of common outliers and of rare ones.
    constexpr double leastNarrow = 0.004;
    constexpr double shortestCommon = 0.06;
    constexpr double shortestRare = 0.1;
    // The energy of specks, over the square of the range and over the noise's variance.
    constexpr double specksOfRange = 5e-5;
    constexpr double specksOfNoise = 0.5;
    // No place is calm if the narrow part has this many times the noise's deviation.
    constexpr double busyRatio = 1.3;
    constexpr int fewestOutliers = 4;
    const Mixture fit = fitMixture(calm, std::max(sigma, leastNarrow * range.span()));
    // Texture also has heavy tails, but they are neither this long nor, if shorter, this common.
    const double shortest = (fit.wideShare > commonRate ? shortestCommon : shortestRare) * range.span();
    // Clean photographs have specks too, up to about this much energy, and those are better kept.
    const double specks =
        std::min(specksOfRange * range.span() * range.span(), specksOfNoise * sigma * sigma);
    // A picture with no calm place has only the tail of its texture, which the fit can barely part from the
    // rest.
    const bool tailOfTexture = fit.narrow > busyRatio * sigma && fit.wide < clearSeparation * fit.narrow &&
                               fit.wideShare < commonRate;
    const bool found = fit.wide > shortest &&
                       fit.wideShare * static_cast<double>(calm.size()) >= fewestOutliers &&
                       fit.wideShare * fit.wide * fit.wide > specks && !tailOfTexture;
    return found ? std::optional(fit) : std::nullopt;
}

/// `residuals` are those of the crops, which lose their outliers.
NoiseLevel whiteNoise(const Crops& crops, const Residuals& residuals, bool rician, double sigma,
                      const std::stop_token& stop) {
    // A median residual below this many deviations says that outliers have raised the estimate.
    constexpr double leastRicianMedian = 0.35;
    constexpr double leastGaussianMedian = 0.6;
    NoiseLevel noise{.sigma = sigma, .rician = rician};
    const std::vector<double> calm = calmest(residuals.samples, calmResiduals);
    if (calm.empty() || stop.stop_requested())
        return noise;
    // Gaussian noise would leave the median residual at 0.67 sigma or more, and Rician noise at 0.44.
    const double typical = medianSize(calm);
    if (typical > 0 && typical < (noise.rician ? leastRicianMedian : leastGaussianMedian) * noise.sigma)
        noise.sigma = peelOutliers(crops, residuals, noise.sigma, stop);
    if (const auto outliers = findOutliers(calm, noise.sigma, crops.range)) {
        noise.outlierRate = outliers->wideShare;
        noise.outlierSigma = outliers->wide;
    }
    return noise;
}

/// Where the noise is strong, it passes for outliers of the noise where it is weak. So does what JPEG leaves
/// of it, now and then.
bool confirmsOutliers(const NoiseLevel& model, const NoiseLevel& white, Samples residuals,
                      const Extent& extent, const Range& range) {
    // In grain, rarer outliers are taken for detail.
    constexpr double leastRateInGrain = 0.01;
    // Above this rate, the blocks must show at least this share of the white estimate.
    constexpr double rateInEveryBlock = 0.015;
    constexpr double leastBlockShare = 0.8;
    if (!model.grain.isWhite() && white.outlierRate < leastRateInGrain)
        return false;
    // Outliers this common would be in every block, and raise its noise.
    if (white.outlierRate > rateInEveryBlock && model.sigma < leastBlockShare * white.sigma)
        return false;
    if (model.byBrightness.empty() && model.byPlace.empty())
        return true;
    for (Sample& sample : residuals) {
        const double gain = model.gainAt(sample.level) * model.gainAt(sample.place, extent);
        sample.value /= gain;
        sample.activity /= gain;
    }
    const std::vector<double> calm = calmest(residuals, calmResiduals);
    const std::optional<Mixture> outliers = findOutliers(calm, medianSize(calm) / gaussianMedianSize, range);
    return outliers && outliers->wide > clearSeparation * outliers->narrow;
}

/// Rician noise has its full deviation from three deviations up. Photon noise keeps growing.
bool levelsOff(const NoiseLevel& model) {
    // The gain may grow by this factor beyond a level of so many deviations.
    constexpr double mostGrowth = 1.25;
    constexpr int fullLevel = 3;
    const double top = model.byBrightness.empty() ? 1 : model.byBrightness.back()[1];
    return top < mostGrowth * model.gainAt(fullLevel * top * model.sigma);
}

/// The missing pixels and the padding, or nothing if there is none. The flat areas of a drawing are no
/// padding, but the best sign that it has no noise: they have many values, or leave only thin strokes.
Mask withPadding(const Image& image, const Mask& missing, const std::stop_token& stop) {
    // The side of a square that padding must hold, and of one that the rest must.
    constexpr int paddingSide = 5;
    constexpr int restSide = 12;
    // About two to this power pixels are looked at for the padding's values.
    constexpr int sampleBits = 14;
    Mask areas = constantAreas(image, missing, stop, paddingSide);
    std::set<double> values;
    double value = 0;
    for (std::size_t i = 0; i < areas.size(); i += (areas.size() >> sampleBits) | 1) {
        if (areas[i] != 0) {
            image.read(0, i, {&value, 1});
            values.insert(value);
        }
    }
    constexpr std::size_t mostValues = 8;
    if (values.empty() || values.size() > mostValues)
        return {};
    Mask rest(areas.extent());
    const auto split = [&](Voxel row) {
        std::uint8_t* const marks = &areas(row);
        std::transform(marks, marks + areas.width(), &rest(row), std::logical_not());
        std::transform(marks, marks + areas.width(), &missing(row), marks, std::bit_or());
    };
    shareRows(boxOf(areas.extent()), split, stop);
    return deepHoles(rest, {restSide, restSide, 1}, stop).empty() ? Mask() : std::move(areas);
}

} // namespace

NoiseLevel estimateNoise(const Image& image, const Mask& missing) {
    Crops crops = sampleCrops(image, missing, {});
    if (crops.range.span() == 0)
        return {};
    const double sigma = estimateSigma(diagonalDifferences(crops, {}), crops.range);
    return whiteNoise(crops, medianResiduals(crops, {}), false, sigma, {});
}

NoiseLevel estimateNoiseModel(const Image& image, const Mask& given, Rician rician,
                              const std::stop_token& stop) {
    constexpr std::size_t fewestPixels = 100;
    const Mask padded = withPadding(image, given, stop);
    const Mask& missing = padded.empty() ? given : padded;
    Crops crops = sampleCrops(image, missing, stop);
    const Residuals residuals = medianResiduals(crops, stop);
    if (crops.range.span() == 0 || residuals.samples.size() < fewestPixels)
        return {};
    const Differences differences = diagonalDifferences(crops, stop);
    const double plain = estimateSigma(differences, crops.range);
    std::optional<NoiseLevel> model = fitBlocks(image, missing, crops.range, Effort::Full, stop);
    if (stop.stop_requested())
        return {};

    RicianFit magnitudes;
    if (rician == Rician::On || (rician == Rician::Auto && image.channels() == 1 && crops.range.low >= 0)) {
        const bool simple = !model || (model->grain.isWhite() && model->byPlace.empty());
        const double brightest = simple || model->byBrightness.empty() ? 1 : model->byBrightness.back()[1];
        magnitudes = fitRician(residuals.samples,
                               simple ? sigmaInTissue(differences.inside, plain) : model->sigma * brightest);
        magnitudes.evident = (magnitudes.evident && (magnitudes.hasAir || !model || levelsOff(*model))) ||
                             rician == Rician::On;
    }
    const bool grainy = model && !model->grain.isWhite();
    NoiseLevel white = whiteNoise(crops, residuals, magnitudes.evident,
                                  magnitudes.evident ? magnitudes.sigma
                                  : grainy           ? std::max(model->sigma, plain)
                                                     : plain,
                                  stop);
    // Outliers spoil the blocks, which then say too much.
    if (!model || (white.outlierRate > 0 &&
                   confirmsOutliers(*model, white, residuals.samples, image.extent(), crops.range)))
        return white;
    if (magnitudes.evident) {
        model->rician = true;
        model->sigma = magnitudes.sigma;
        model->byBrightness.clear();
    }
    return *model;
}

} // namespace lacuna
