#include <lacuna/patches/holes/grain.h>

#include <lacuna/imaging/morphology.h>
#include <lacuna/imaging/value_range.h>
#include <lacuna/noise/block_fit.h>
#include <lacuna/noise/opponent.h>
#include <lacuna/patches/holes/smooth_fill.h>
#include <lacuna/support/random.h>

#include <cmath>
#include <numbers>

namespace lacuna::patches {
namespace {

/// Grain below this share of the range is too faint for a smooth spot to show, and adding it would only
/// add error.
constexpr double leastGrain = 0.018;

/// What is left of a small square of an image once its mean and its slope are taken out.
struct Ripple {
    double variance = 0;
    /// Of neighbours. It is about 0 for white noise, and 0.5 for very coarse grain.
    double correlation = 0;
};
constexpr int rippleSide = 6;

/// Its variance is NaN unless the square is wholly seen.
Ripple rippleAt(const Image& image, const Mask& unseen, Voxel corner) {
    constexpr int count = rippleSide * rippleSide;
    std::array<double, count> values{};
    for (int y = 0; y < rippleSide; ++y) {
        if (std::memchr(&unseen(corner.x, corner.y + y), 1, rippleSide) != nullptr)
            return {NAN};
        image.read(0, image.index(corner.x, corner.y + y),
                   std::span(values).subspan(y * rippleSide, rippleSide));
    }
    const auto centred = [](int at) { return at - (rippleSide - 1) / 2.0; };
    constexpr double moment = count * (count - 1) / 12.0;
    const double first = values[0];
    std::array<double, 3> plane{};
    for (int i = 0; i < count; ++i) {
        values[i] -= first;
        plane = {plane[0] + values[i] / count, plane[1] + values[i] * centred(i % rippleSide) / moment,
                 plane[2] + values[i] * centred(i / rippleSide) / moment};
    }
    double squares = 0;
    double products = 0;
    for (int i = 0; i < count; ++i) {
        values[i] -= plane[0] + plane[1] * centred(i % rippleSide) + plane[2] * centred(i / rippleSide);
        squares += values[i] * values[i];
        products += values[i] * ((i % rippleSide > 0 ? values[i - 1] : 0) +
                                 (i >= rippleSide ? values[i - rippleSide] : 0));
    }
    const double variance = squares / (count - 3);
    return {variance, products / (2 * (count - rippleSide) * variance)};
}

/// Whether the image could have grain of this deviation. Grain leaves no square calm, and many equally calm.
/// The fit costs as much as a small hole's fill, and the surroundings of most fail this test.
bool mayHaveGrain(const Image& image, const Mask& unseen, double sigma) {
    constexpr int mostAcross = 24;
    constexpr std::size_t fewestSquares = 8;
    // The calmest twentieth keep this share of white noise's deviation, and less the coarser the grain is.
    constexpr double keptOfWhite = 0.75;
    constexpr double keptOfCoarse = 0.33;
    // The variance of the calmest quarter, over theirs.
    constexpr double mostSpread = 4;
    const int step = std::max(rippleSide, std::max(image.width(), image.height()) / mostAcross);
    std::vector<Ripple> ripples;
    for (int y = 0; y + rippleSide <= image.height(); y += step) {
        for (int x = 0; x + rippleSide <= image.width(); x += step) {
            // Padding and clipped highlights are constant, whatever the grain.
            if (const Ripple ripple = rippleAt(image, unseen, {x, y, 0}); ripple.variance > 0)
                ripples.push_back(ripple);
        }
    }
    if (ripples.size() < fewestSquares)
        return false;
    std::ranges::sort(ripples, {}, &Ripple::variance);
    // The calmest squares are one in so many, and the calm ones one in so many.
    constexpr int calmestOneIn = 20;
    constexpr int calmOneIn = 4;
    const double calmest = ripples[ripples.size() / calmestOneIn].variance;
    ripples.resize(ripples.size() / calmOneIn);
    double correlation = 0;
    for (const Ripple& ripple : ripples)
        correlation += ripple.correlation / static_cast<double>(ripples.size());
    return std::sqrt(calmest) > sigma * std::max(keptOfWhite * (1 - correlation), keptOfCoarse) &&
           ripples.back().variance < mostSpread * calmest;
}

/// The filter that gives white noise the smoothed part's correlation along an axis: the root of its spectrum.
std::vector<double> tapsOf(const NoiseGrain& grain, int axis) {
    constexpr int mostRadius = 6;
    constexpr int steps = 64;
    const NoiseGrain smoothed{1, 0, grain.correlation};
    const int radius = std::min(static_cast<int>(grain.correlation.at(axis).size()), mostRadius);
    std::vector<double> taps(2 * radius + 1);
    for (int step = 0; step < steps; ++step) {
        const double frequency = (step + 0.5) / (2 * steps);
        for (int lag = -radius; lag <= radius; ++lag)
            taps[lag + radius] += std::sqrt(smoothed.powerAt(axis, frequency)) *
                                  std::cos(2 * std::numbers::pi * frequency * lag) / steps;
    }
    return taps;
}

/// Noise of one component that depends on the place in the picture alone, not on how that was cut up.
class GrainSource {
public:
    GrainSource(const NoiseGrain& grain, int component)
        : grain_(grain), component_(component), taps_{tapsOf(grain, 0), tapsOf(grain, 1)} {}

    double at(Voxel place) const {
        double smoothed = 0;
        forVoxels({{},
                   {static_cast<int>(taps_[0].size()), static_cast<int>(taps_[1].size()),
                    grain_.isWhite() ? 0 : 1}},
                  [&](Voxel tap) { smoothed += taps_[0][tap.x] * taps_[1][tap.y] * draw(place + tap, 1); });
        return grain_.gain *
               (std::sqrt(grain_.whiteShare) * draw(place, 0) + std::sqrt(1 - grain_.whiteShare) * smoothed);
    }

private:
    /// Uniform with a deviation of 1 where many are added up, which is much quicker than normal.
    double draw(Voxel place, int part) const {
        Random random(static_cast<std::uint64_t>(place.y) << 32 | static_cast<unsigned>(place.x),
                      2 * component_ + part);
        return part == 0 ? random.normal() : random.uniform(-std::numbers::sqrt3, std::numbers::sqrt3);
    }

    const NoiseGrain& grain_;
    int component_;
    std::array<std::vector<double>, 2> taps_;
};

/// The squared diagonal difference of the brightness, to the right of each pixel and below it.
Channels roughnessOf(const Channels& values, const std::stop_token& stop) {
    Channels squares(values.extent(), 1);
    const Box corners = values.bounds().corners({2, 2, 1});
    const auto measureRow = [&](Voxel at) {
        for (; at.x < corners.high.x; ++at.x) {
            float difference = 0;
            for (int channel = 0; channel < values.count(); ++channel)
                difference += values(at, channel) - values(at + Voxel{1, 0, 0}, channel) -
                              values(at + Voxel{0, 1, 0}, channel) + values(at + Voxel{1, 1, 0}, channel);
            squares(at, 0) = difference * difference / static_cast<float>(4 * values.count());
        }
    };
    shareRows(corners, measureRow, stop);
    return squares;
}

/// The mean of the roughness within the hole around a pixel.
double roughnessInHole(const Channels& roughness, const Mask& holes, Voxel centre) {
    // How far around the pixel it is taken.
    constexpr int radius = 2;
    double sum = 0;
    double count = 0;
    const Box window = boxAt(centre).grown({radius, radius, 0}).within(roughness.bounds().corners({2, 2, 1}));
    forVoxels(window, [&](Voxel at) {
        const int inside = holes(at) & holes(at.x + 1, at.y + 1);
        sum += inside != 0 ? roughness(at, 0) : 0;
        count += inside;
    });
    return count > 0 ? sum / count : 0;
}

} // namespace

Mask solidHoles(const Mask& missing) {
    // One speck's spot is too small to see, and would take longer to measure grain for than to fill.
    constexpr std::size_t leastArea = 100;
    Mask holes = deepHoles(missing, {solidSide, solidSide, 1});
    return countMissing(holes) >= leastArea ? std::move(holes) : Mask();
}

std::optional<NoiseLevel> grainAround(Image surroundings, const Mask& unseen, const std::stop_token& stop) {
    // Values that fill less than one such part of their range are judged by this many times what they fill.
    constexpr int rangeParts = 8;
    constexpr int headroom = 2;
    // A range that was chosen for scores changes no fill. One that the values fill little of, as 12 bits do
    // of 16, says nothing of what shows.
    surroundings.metadata().chosenRange.reset();
    const Range range = valueRange(surroundings, &unseen);
    const Range data = dataRange(surroundings, &unseen);
    const double filled = data.high - range.low;
    const double least =
        leastGrain * (rangeParts * filled < range.span() && sampleSize(surroundings.type()) > 1
                          ? headroom * filled
                          : range.span());
    if (!mayHaveGrain(surroundings, unseen, least))
        return std::nullopt;
    const auto found = noise::fitBlocks(surroundings, unseen, data, noise::Effort::Quick, stop);
    return found && found->sigma >= least ? found : std::nullopt;
}

void addGrain(Field& field, const Mask& holes, Voxel corner, const NoiseLevel& noise, const ValueScale& scale,
              float share, const std::stop_token& stop) {
    // The grain's variance is at most this many times what the roughness around the hole shows.
    constexpr int mostOverAround = 4;
    const NoiseGrain& grain = noise.grain;
    const std::array sources{GrainSource(grain, 0), GrainSource(noise.chroma, 1),
                             GrainSource(noise.chroma, 2)};
    const double roughness =
        grain.gain * grain.gain *
        (1 - grain.between({1, 0, 0}) - grain.between({0, 1, 0}) + grain.between({1, 1, 0}));
    const int channels = field.channels();
    const Channels inside = roughnessOf(field.estimate, stop);
    // Padding and clipped highlights have no grain, whatever the rest of the picture has.
    Channels around = inside.copy(stop);
    averageIntoHole(around, dilate(field.missing, {}, {1, 1, 0}), field.spacing, stop);
    const auto addToRow = [&](Voxel at) {
        for (; at.x < holes.width(); ++at.x) {
            if (holes(at) == 0)
                continue;
            double level = 0;
            for (int channel = 0; channel < channels; ++channel)
                level += field.estimate(at, channel) / static_cast<float>(channels);
            const double sigma = noise.sigma / scale.unit() *
                                 noise.gainAt(scale.origin() + scale.unit() * level) *
                                 noise.gainAt(at, holes.extent());
            const double lacking =
                std::max(std::min(sigma * sigma, mostOverAround * around(at, 0) / roughness) -
                             roughnessInHole(inside, holes, at) / roughness,
                         0.0);
            for (int component = 0; component < channels; ++component) {
                const double added = share * std::sqrt(lacking) * sources.at(component).at(corner + at);
                for (int channel = 0; channel < channels; ++channel)
                    field.estimate(at, channel) += static_cast<float>(
                        added * (channels == 3 ? opponentRows.at(component).at(channel) : 1));
            }
        }
    };
    shareRows(field.bounds(), addToRow, stop);
}

} // namespace lacuna::patches
