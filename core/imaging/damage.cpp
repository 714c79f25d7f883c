#include <lacuna/imaging/damage.h>

#include <lacuna/imaging/value_range.h>
#include <lacuna/support/names.h>
#include <lacuna/support/random.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace lacuna {
namespace {

constexpr Names<Pattern, 8> patterns{
    "pattern", {"random", "text", "scratches", "blocks", "lines", "none", "slices", "lesions"}};

void requireBetween(std::string_view name, double value, double low, double high) {
    if (!(value >= low && value <= high))
        throw UsageError(fmt::format("{} must be from {} to {}, not {}", name, low, high, value));
}

void validate(const Noise& noise) {
    // The limits of what may be asked for.
    constexpr int mostVariance = 100;
    constexpr int mostRelativeSigma = 100;
    constexpr int widestGrain = 50;
    constexpr double fewestPhotons = 0.01;
    constexpr double mostPhotons = 1e9;
    requireBetween("the noise variance", noise.variance, 0, mostVariance);
    requireBetween("the outlier variance", noise.outlierVariance, 0, mostVariance);
    requireBetween("the outlier rate", noise.outlierRate, 0, 1);
    requireBetween("the relative noise level", noise.relativeSigma, 0, mostRelativeSigma);
    requireBetween("the grain's width", noise.width, 0, widestGrain);
    requireBetween("the number of photons", noise.photons, fewestPhotons, mostPhotons);
}

/// White noise of deviation 1, blurred, and scaled back to that deviation.
Plane grainOf(const Extent& extent, double width, Random& random) {
    // The blur ends at this many deviations.
    constexpr int blurReach = 4;
    const int radius = static_cast<int>(std::ceil(blurReach * width));
    std::vector<double> taps;
    for (int i = -radius; i <= radius; ++i)
        taps.push_back(i == 0 ? 1 : std::exp(-0.5 * i * i / (width * width)));
    const double norm = std::sqrt(std::inner_product(taps.begin(), taps.end(), taps.begin(), 0.0));
    Plane values({extent.width + 2 * radius, extent.height + 2 * radius});
    for (double& value : values.values())
        value = random.normal();
    // Along the rows, twice, with a transposition after each.
    for (int axis = 0; axis < 2; ++axis) {
        Plane turned({values.height(), values.width() - 2 * radius});
        for (int y = 0; y < values.height(); ++y) {
            for (int x = 0; x < turned.height(); ++x)
                turned(y, x) = std::inner_product(taps.begin(), taps.end(), &values(x, y), 0.0) / norm;
        }
        values = std::move(turned);
    }
    return values;
}

/// A draw with the Poisson distribution, by inversion. For a large mean the normal one stands in.
double poisson(double mean, Random& random) {
    constexpr int largestExactMean = 500;
    if (!(mean <= largestExactMean))
        return std::round(mean + std::sqrt(mean) * random.normal());
    double count = 0;
    double chance = std::exp(-mean);
    for (double rest = random.uniform() - chance; rest > 0 && chance > 0; rest -= chance)
        chance *= mean / ++count;
    return count;
}

void addShotNoise(Image& image, double photons, Random& random) {
    const Range range = valueRange(image);
    const double step = range.span() / photons;
    for (int channel = 0; channel < image.channels(); ++channel) {
        Plane plane = image.plane(channel);
        for (double& value : plane.values())
            value =
                value > range.low ? range.low + step * poisson((value - range.low) / step, random) : value;
        image.setPlane(channel, plane);
    }
}

/// The factor that gives `draws` the norm of the finite values of `plane`.
double normRatio(const Plane& plane, const Plane& draws) {
    double signal = 0;
    double noise = 0;
    for (std::size_t i = 0; i < plane.size(); ++i) {
        if (std::isfinite(plane[i])) {
            signal += plane[i] * plane[i];
            noise += draws[i] * draws[i];
        }
    }
    return noise > 0 ? std::sqrt(signal / noise) : 0;
}

} // namespace

std::string_view toString(Pattern pattern) {
    return patterns.of(pattern);
}

Pattern parsePattern(std::string_view name) {
    return patterns.parse(name);
}

std::string toString(const Noise& noise) {
    switch (noise.kind) {
    case Noise::Kind::Gaussian:
        return fmt::format("gaussian:{}", noise.variance);
    case Noise::Kind::Mixture:
        return fmt::format("gmm:{},{},{}", noise.variance, noise.outlierVariance, noise.outlierRate);
    case Noise::Kind::Relative:
        return fmt::format("relative:{}", noise.relativeSigma);
    case Noise::Kind::Rician:
        return fmt::format("rician:{}", noise.variance);
    case Noise::Kind::Grain:
        return fmt::format("grain:{},{}", noise.variance, noise.width);
    case Noise::Kind::Shot:
        return fmt::format("shot:{}", noise.photons);
    case Noise::Kind::None:
        break;
    }
    return "none";
}

Noise parseNoise(std::string_view text) {
    if (text == "none")
        return {};
    const UsageError malformed(fmt::format("noise must be none, gaussian:VAR, rician:VAR, grain:VAR,WIDTH, "
                                           "shot:PHOTONS, gmm:VAR_A,VAR_B,RATE or relative:SIGMA, not '{}'",
                                           text));
    const std::vector<std::string> parts = split(text, ':');
    if (parts.size() != 2)
        throw UsageError(malformed);
    std::vector<double> numbers;
    for (const std::string& part : split(parts[1], ',')) {
        const auto number = parseNumber(part);
        if (!number)
            throw UsageError(malformed);
        numbers.push_back(*number);
    }
    Noise noise;
    if (parts[0] == "gaussian" && numbers.size() == 1)
        noise = {.kind = Noise::Kind::Gaussian, .variance = numbers[0]};
    else if (parts[0] == "rician" && numbers.size() == 1)
        noise = {.kind = Noise::Kind::Rician, .variance = numbers[0]};
    else if (parts[0] == "grain" && numbers.size() == 2)
        noise = {.kind = Noise::Kind::Grain, .variance = numbers[0], .width = numbers[1]};
    else if (parts[0] == "shot" && numbers.size() == 1)
        noise = {.kind = Noise::Kind::Shot, .photons = numbers[0]};
    else if (parts[0] == "gmm" && numbers.size() == 3)
        noise = {Noise::Kind::Mixture, numbers[0], numbers[1], numbers[2]};
    else if (parts[0] == "relative" && numbers.size() == 1)
        noise = {.kind = Noise::Kind::Relative, .relativeSigma = numbers[0]};
    else
        throw UsageError(malformed);
    validate(noise);
    return noise;
}

double usualKeep(Pattern pattern) {
    constexpr double keepWithLesions = 0.99;
    constexpr double keepAtRandom = 0.5;
    constexpr double keepOtherwise = 0.9;
    if (pattern == Pattern::None)
        return 1;
    if (pattern == Pattern::Lesions)
        return keepWithLesions;
    return pattern == Pattern::Random ? keepAtRandom : keepOtherwise;
}

void validate(const Damage& damage) {
    if (damage.cutToRank && *damage.cutToRank < 1)
        throw UsageError(fmt::format("the rank to cut to must be 1 or more, not {}", *damage.cutToRank));
    if (!(damage.keep > 0 && damage.keep <= 1))
        throw UsageError(fmt::format("keep must be above 0 and at most 1, not {}", damage.keep));
    validate(damage.noise);
}

void addNoise(Image& image, const Damage& damage, int slice) {
    const Noise& noise = damage.noise;
    if (noise.kind == Noise::Kind::None)
        return;
    // Odd streams are the noise's and even ones the mask's, so changing one leaves the other as it was.
    Random random(damage.seed, 2 * static_cast<std::uint64_t>(slice) + 1);
    if (noise.kind == Noise::Kind::Shot)
        return addShotNoise(image, noise.photons, random);
    const double outlierRate = noise.kind == Noise::Kind::Mixture ? noise.outlierRate : 0;
    const double outlierSigma = std::sqrt(noise.outlierVariance);
    const double sigma = noise.kind == Noise::Kind::Relative ? 1 : std::sqrt(noise.variance);
    const double span = valueRange(image).span();
    Plane draws(image.extent());
    for (int channel = 0; channel < image.channels(); ++channel) {
        for (double& draw : draws.values()) {
            const bool outlier = random.uniform() < outlierRate;
            draw = (outlier ? outlierSigma : sigma) * random.normal();
        }
        if (noise.kind == Noise::Kind::Grain)
            std::ranges::transform(grainOf(image.extent(), noise.width, random).values(),
                                   draws.values().begin(), [&](double value) { return sigma * value; });
        Plane plane = image.plane(channel);
        const double scale =
            noise.kind == Noise::Kind::Relative ? noise.relativeSigma * normRatio(plane, draws) : span;
        for (std::size_t i = 0; i < plane.size(); ++i)
            plane[i] += scale * draws[i];
        for (std::size_t i = 0; noise.kind == Noise::Kind::Rician && i < plane.size(); ++i)
            plane[i] = std::hypot(plane[i], scale * sigma * random.normal());
        image.setPlane(channel, plane);
    }
}

} // namespace lacuna
