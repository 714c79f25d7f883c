#include <lacuna/noise/rician_fit.h>

#include <lacuna/noise/rice.h>

#include <cmath>
#include <numbers>

namespace lacuna::noise {
namespace {

/// Above this many deviations, Rician noise is nearly Gaussian.
constexpr double bright = 2.5;
/// A pixel this many deviations above its neighbours is an outlier.
constexpr int outlierDistance = 5;

/// No place is darker on average than the noise alone makes it. That bounds the deviation, and gives it
/// precisely if there is air.
double sigmaInAir(const Samples& pixels, double roughly) {
    // In deviations. A darker place was set to zero.
    constexpr double darkestAir = 0.3;
    constexpr int fewestPixels = 100;
    const auto inAir = [&](const Sample& sample) { return sample.level < riceFloor * roughly; };
    const double share =
        static_cast<double>(std::ranges::count_if(pixels, inAir)) / static_cast<double>(pixels.size());
    double sum = 0;
    double count = 0;
    // Selecting by the neighbours leaves the pixel itself a fair draw.
    for (const Sample& sample : lowest(pixels, &Sample::level, share)) {
        // A background that was set to zero is no air, and an outlier is no noise.
        const bool counts =
            sample.level > darkestAir * roughly && sample.pixel < sample.level + outlierDistance * roughly;
        sum += counts ? sample.pixel : 0;
        count += counts ? 1 : 0;
    }
    return count >= fewestPixels ? sum / count / riceFloor : INFINITY;
}

/// Gaussian noise would take many dark pixels to zero or below. A magnitude is seldom near zero.
bool darkPlacesAreRician(const Samples& pixels, double sigma) {
    // In deviations: what is near zero, and the darkest place that is judged.
    constexpr double nearZero = 0.25;
    constexpr double darkest = 0.6;
    // Gaussian noise would have to take more than this many pixels near zero.
    constexpr int fewestExpected = 12;
    // The dark places must have this share of the variance of Rician noise.
    constexpr double leastVariance = 0.6;
    // Halfway between whole numbers, the threshold suits rounded data too.
    const bool rounded = std::ranges::all_of(
        pixels, [](const Sample& sample) { return sample.pixel == std::rint(sample.pixel); });
    const double low = (rounded ? std::floor(nearZero * sigma) + 0.5 : nearZero * sigma) / sigma;
    double found = 0;
    double ifRician = 0;
    double ifGaussian = 0;
    double squares = 0;
    double expectedSquares = 0;
    for (const Sample& sample : pixels) {
        const double level = sample.level / sigma;
        const double residual = (sample.pixel - sample.level) / sigma;
        if (level < darkest || level > bright || residual > outlierDistance)
            continue;
        found += sample.pixel < low * sigma ? 1 : 0;
        ifRician += -std::expm1(-low * low / 2) * std::exp(-std::pow(riceSignal(level), 2) / 2);
        ifGaussian += std::erfc((level - low) / std::numbers::sqrt2) / 2;
        squares += residual * residual;
        expectedSquares += riceVariance(level);
    }
    return ifGaussian > fewestExpected && found < std::sqrt(ifRician * ifGaussian) &&
           squares > leastVariance * expectedSquares;
}

} // namespace

double sigmaInTissue(const Samples& differences, double sigma) {
    constexpr int passes = 3;
    // The bright samples that a pass needs, and the share of them that counts as calm.
    constexpr int fewestLit = 200;
    constexpr double calmShare = 0.3;
    // A pass leaves at least this share of the deviation.
    constexpr double leastShare = 1e-3;
    for (int pass = 0; pass < passes && sigma > 0; ++pass) {
        Samples lit;
        for (Sample sample : differences) {
            const double deviation = std::sqrt(riceVariance(sample.level / sigma));
            sample.value /= deviation;
            sample.activity /= deviation;
            if (sample.level > bright * sigma)
                lit.push_back(sample);
        }
        if (lit.size() < fewestLit)
            return std::min(sigma / std::sqrt(riceVariance(0)), pass == 0 ? INFINITY : sigma);
        sigma = fitMixture(calmest(lit, calmShare), leastShare * sigma).narrow;
    }
    return sigma;
}

RicianFit fitRician(const Samples& pixels, double tissue) {
    // The deviation in air over that in tissue: the range in which they agree, and the least for Rician
    // noise.
    constexpr double leastAgreeing = 0.8;
    constexpr double mostAgreeing = 1.1;
    constexpr double leastRician = 0.5;
    if (!(tissue > 0))
        return {};
    const double air = sigmaInAir(pixels, tissue);
    // Photon noise also fades in the dark, but much further. So does air that the scanner has suppressed.
    const bool hasAir = air > leastAgreeing * tissue && air < mostAgreeing * tissue;
    return {hasAir ? std::min(air, tissue) : tissue,
            air > leastRician * tissue && darkPlacesAreRician(pixels, std::min(air, tissue)), hasAir};
}

} // namespace lacuna::noise
