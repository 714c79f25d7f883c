#include <lacuna/noise/estimate.h>

#include <lacuna/imaging/gaps.h>
#include <lacuna/imaging/morphology.h>
#include <lacuna/noise/banding.h>
#include <lacuna/noise/block_fit.h>
#include <lacuna/noise/constant_areas.h>
#include <lacuna/noise/outliers.h>
#include <lacuna/noise/rician_fit.h>
#include <lacuna/noise/separation.h>
#include <lacuna/noise/white_fit.h>

#include <cmath>
#include <optional>
#include <set>

namespace lacuna {
namespace {

using namespace noise;

/// Rare outliers have at least this many times the deviation of the noise around them.
constexpr double clearSeparation = 6;

/// Whether white noise and outliers account for the noise that whole blocks show. They do not where JPEG or a
/// camera has smoothed noise away in some places and left it in others.
bool explains(const NoiseLevel& white, const NoiseLevel& inBlocks) {
    constexpr double leeway = 1.6;
    return inBlocks.sigma <
           leeway * std::hypot(white.sigma, std::sqrt(white.outlierRate) * white.outlierSigma);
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

/// The network says what is noise. If that is fine, the picture's own blocks measure it more exactly,
/// provided that they bear it out.
std::optional<NoiseLevel> fitPhotograph(const Image& image, const Mask& missing, const Range& range,
                                        const std::stop_token& stop) {
    constexpr double leastAgreement = 0.7;
    std::optional<NoiseLevel> separated = fitSeparated(image, missing, stop);
    if (separated && !isFine(*separated))
        return separated;
    const std::optional<NoiseLevel> measured = fitBlocks(image, missing, range, Effort::Full, stop);
    return measured && (!separated || measured->sigma > leastAgreement * separated->sigma) ? measured
                                                                                           : separated;
}

/// The model of what is left once bands and rare outliers are out of the way.
std::optional<NoiseLevel> fitAround(const NoiseLevel& white, const Image& image, const Mask& missing,
                                    const Range& range, bool photograph, const std::stop_token& stop) {
    const Mask spiked =
        hasRareOutliers(white) ? united(spikesIn(image, missing, white.sigma, stop), missing) : Mask();
    const Mask& unmeasured = spiked.empty() ? missing : spiked;
    const std::array<double, 2> banding = measureBanding(image, unmeasured);
    const Image level =
        banding != NoiseLevel().banding ? withoutBanding(image, unmeasured, banding) : Image();
    const Image& even = level.empty() ? image : level;
    std::optional<NoiseLevel> fit = photograph ? fitPhotograph(even, unmeasured, range, stop)
                                               : fitBlocks(even, unmeasured, range, Effort::Full, stop);
    if (fit)
        fit->banding = banding;
    return fit;
}

} // namespace

NoiseLevel estimateNoise(const Image& image, const Mask& missing) {
    Crops crops = sampleCrops(image, missing, {});
    if (crops.range.span() == 0)
        return {};
    const double sigma = whiteSigma(diagonalDifferences(crops, {}), crops.range);
    return withOutliers({.sigma = sigma}, crops, medianResiduals(crops, {}), {});
}

NoiseLevel estimateNoiseModel(const Image& image, const Mask& missing, Rician rician,
                              const std::stop_token& stop) {
    return estimateModel(image, missing, rician, false, stop);
}

NoiseLevel noise::estimateModel(const Image& image, const Mask& given, Rician rician, bool photograph,
                                const std::stop_token& stop) {
    constexpr std::size_t fewestPixels = 100;
    const Mask padded = withPadding(image, given, stop);
    const Mask& missing = padded.empty() ? given : padded;
    Crops crops = sampleCrops(image, missing, stop);
    const Residuals residuals = medianResiduals(crops, stop);
    if (crops.range.span() == 0 || residuals.samples.size() < fewestPixels)
        return {};
    const Differences differences = diagonalDifferences(crops, stop);
    const double plain = whiteSigma(differences, crops.range);
    const bool mayBeRician =
        rician == Rician::On || (rician == Rician::Auto && image.channels() == 1 && crops.range.low >= 0);
    const auto magnitudesFor = [&](double tissue) {
        return mayBeRician ? fitRician(residuals.samples, tissue) : RicianFit();
    };

    const RicianFit roughly = magnitudesFor(mayBeRician ? sigmaInTissue(differences.inside, plain) : 0);
    const bool seemsRician = roughly.evident || rician == Rician::On;
    NoiseLevel white = withOutliers({.sigma = seemsRician ? roughly.sigma : plain, .rician = seemsRician},
                                    crops, residuals, stop);
    const std::optional<NoiseLevel> fit = fitAround(white, image, missing, crops.range, photograph, stop);
    if (!fit || (white.outlierRate > 0 && !hasRareOutliers(white) && explains(white, *fit)))
        return white;

    NoiseLevel model = *fit;
    if (hasRareOutliers(white) && white.outlierSigma > clearSeparation * model.sigma) {
        model.outlierRate = white.outlierRate;
        model.outlierSigma = white.outlierSigma;
    }
    const bool simple = model.grain.isWhite() && model.byPlace.empty();
    const double brightest = model.byBrightness.empty() ? 1 : model.byBrightness.back()[1];
    const RicianFit magnitudes = simple ? roughly : magnitudesFor(model.sigma * brightest);
    if (rician == Rician::On || (magnitudes.evident && (magnitudes.hasAir || levelsOff(model)))) {
        model.rician = true;
        model.sigma = magnitudes.sigma;
        model.byBrightness.clear();
    }
    return model;
}

} // namespace lacuna
