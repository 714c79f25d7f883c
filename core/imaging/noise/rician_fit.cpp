#include <lacuna/imaging/noise/rician_fit.h>

#include <lacuna/imaging/noise/rice.h>

#include <cmath>
#include <numbers>

namespace lacuna::noise {
namespace {

/// Above this many deviations, Rician noise is nearly Gaussian.
constexpr double bright = 2.5;

/// No place is darker on average than the noise alone makes it. That bounds the deviation, and gives it
/// precisely if there is air.
double sigmaInAir(const Samples& pixels, double roughly) {
    const auto inAir = [&](const Sample& sample) { return sample.level < riceFloor * roughly; };
    const double share =
        static_cast<double>(std::ranges::count_if(pixels, inAir)) / static_cast<double>(pixels.size());
    double sum = 0;
    double count = 0;
    // Selecting by the neighbours leaves the pixel itself a fair draw.
    for (const Sample& sample : lowest(pixels, &Sample::level, share)) {
        // A background that was set to zero is no air, and an outlier is no noise.
        const bool counts = sample.level > 0.3 * roughly && sample.pixel < sample.level + 5 * roughly;
        sum += counts ? sample.pixel : 0;
        count += counts ? 1 : 0;
    }
    return count >= 100 ? sum / count / riceFloor : INFINITY;
}

/// Gaussian noise would take many dark pixels to zero or below. A magnitude is seldom near zero.
bool darkPlacesAreRician(const Samples& pixels, double sigma) {
    // Halfway between whole numbers, the threshold suits rounded data too.
    const bool rounded = std::ranges::all_of(
        pixels, [](const Sample& sample) { return sample.pixel == std::rint(sample.pixel); });
    const double low = (rounded ? std::floor(0.25 * sigma) + 0.5 : 0.25 * sigma) / sigma;
    double found = 0;
    double ifRician = 0;
    double ifGaussian = 0;
    double squares = 0;
    double expectedSquares = 0;
    for (const Sample& sample : pixels) {
        const double level = sample.level / sigma;
        const double residual = (sample.pixel - sample.level) / sigma;
        if (level < 0.6 || level > bright || residual > 5)
            continue;
        found += sample.pixel < low * sigma ? 1 : 0;
        ifRician += -std::expm1(-low * low / 2) * std::exp(-std::pow(riceSignal(level), 2) / 2);
        ifGaussian += std::erfc((level - low) / std::numbers::sqrt2) / 2;
        squares += residual * residual;
        expectedSquares += riceVariance(level);
    }
    return ifGaussian > 12 && found < std::sqrt(ifRician * ifGaussian) && squares > 0.6 * expectedSquares;
}

} // namespace

double sigmaInTissue(const Samples& differences, double sigma) {
    for (int pass = 0; pass < 3 && sigma > 0; ++pass) {
        Samples lit;
        for (Sample sample : differences) {
            const double deviation = std::sqrt(riceVariance(sample.level / sigma));
            sample.value /= deviation;
            sample.activity /= deviation;
            if (sample.level > bright * sigma)
                lit.push_back(sample);
        }
        if (lit.size() < 200)
            return std::min(sigma / std::sqrt(riceVariance(0)), pass == 0 ? INFINITY : sigma);
        sigma = fitMixture(calmest(lit, 0.3), 1e-3 * sigma).narrow;
    }
    return sigma;
}

RicianFit fitRician(const Samples& pixels, double tissue) {
    if (!(tissue > 0))
        return {};
    const double air = sigmaInAir(pixels, tissue);
    // Photon noise also fades in the dark, but much further.
    return {std::clamp(air, 0.8 * tissue, tissue),
            air > 0.5 * tissue && darkPlacesAreRician(pixels, std::min(air, tissue)),
            air > 0.8 * tissue && air < 1.1 * tissue};
}

} // namespace lacuna::noise
