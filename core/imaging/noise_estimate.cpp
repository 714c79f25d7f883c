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

/// The outliers among the residuals of calm places, if they are more than texture and specks explain.
std::optional<Mixture> findOutliers(const std::vector<double>& calm, double sigma, const Range& range) {
    const Mixture fit = fitMixture(calm, std::max(sigma, 0.004 * range.span()));
    // Texture also has heavy tails, but they are neither this long nor, if shorter, this common.
    const double shortest = (fit.wideShare > 0.04 ? 0.06 : 0.1) * range.span();
    // Clean photographs have specks too, up to about this much energy, and those are better kept.
    const double specks = std::min(5e-5 * range.span() * range.span(), 0.5 * sigma * sigma);
    // A picture with no calm place has only the tail of its texture, which the fit can barely part from the
    // rest.
    const bool tailOfTexture =
        fit.narrow > 1.3 * sigma && fit.wide < 4.1 * fit.narrow && fit.wideShare < 0.04;
    const bool found = fit.wide > shortest && fit.wideShare * static_cast<double>(calm.size()) >= 4 &&
                       fit.wideShare * fit.wide * fit.wide > specks && !tailOfTexture;
    return found ? std::optional(fit) : std::nullopt;
}

/// `residuals` are those of the crops, which lose their outliers.
NoiseLevel whiteNoise(const Crops& crops, const Residuals& residuals, bool rician, double sigma,
                      const std::stop_token& stop) {
    NoiseLevel noise{.sigma = sigma, .rician = rician};
    const std::vector<double> calm = calmest(residuals.samples, 0.3);
    if (calm.empty() || stop.stop_requested())
        return noise;
    // Gaussian noise would leave the median residual at 0.67 sigma or more, and Rician noise at 0.44.
    const double typical = medianSize(calm);
    if (typical > 0 && typical < (noise.rician ? 0.35 : 0.6) * noise.sigma)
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
    if (!model.grain.isWhite() && white.outlierRate < 0.01)
        return false;
    // Outliers this common would be in every block, and raise its noise.
    if (white.outlierRate > 0.015 && model.sigma < 0.8 * white.sigma)
        return false;
    if (model.byBrightness.empty() && model.byPlace.empty())
        return true;
    for (Sample& sample : residuals) {
        const double gain = model.gainAt(sample.level) * model.gainAt(sample.place, extent);
        sample.value /= gain;
        sample.activity /= gain;
    }
    const std::vector<double> calm = calmest(residuals, 0.3);
    const std::optional<Mixture> outliers = findOutliers(calm, medianSize(calm) / 0.6745, range);
    return outliers && outliers->wide > 4.1 * outliers->narrow;
}

/// Rician noise has its full deviation from three deviations up. Photon noise keeps growing.
bool levelsOff(const NoiseLevel& model) {
    const double top = model.byBrightness.empty() ? 1 : model.byBrightness.back()[1];
    return top < 1.25 * model.gainAt(3 * top * model.sigma);
}

/// The missing pixels and the padding, or nothing if there is none. The flat areas of a drawing are no
/// padding, but the best sign that it has no noise: they have many values, or leave only thin strokes.
Mask withPadding(const Image& image, const Mask& missing, const std::stop_token& stop) {
    Mask areas = constantAreas(image, missing, stop, 5);
    std::set<double> values;
    double value = 0;
    for (std::size_t i = 0; i < areas.size(); i += (areas.size() >> 14) | 1) {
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
    return deepHoles(rest, {12, 12, 1}, stop).empty() ? Mask() : std::move(areas);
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
