#include <lacuna/patches/noise/cleaning.h>

#include <lacuna/imaging/morphology.h>
#include <lacuna/learned/network.h>
#include <lacuna/noise/constant_areas.h>
#include <lacuna/noise/opponent.h>
#include <lacuna/noise/rice.h>
#include <lacuna/noise/separation.h>
#include <lacuna/patches/holes/grain.h>
#include <lacuna/patches/tiling/regions.h>

#include <cmath>
#include <deque>

namespace lacuna::patches {
namespace {

/// A filled pixel has taken on this share of its neighbours' noise.
constexpr float filledDeviation = 0.5F;
/// Copied texture brings all its noise along. It can lie wherever a hole holds a square of this side.
constexpr int copiesSide = 5;
/// The sides of the tiles' cores in a denoising iteration, and of the parts in which noise is put back.
constexpr int volumeTileSide = 96;
constexpr int pictureTileSide = 1024;
constexpr int blendSide = 128;

/// Takes three planes from R, G and B to a brightness and two colour differences, or back.
void turnColours(Buffer& planes, int size, bool back) {
    std::array<std::array<float, 3>, 3> rows{};
    for (int i = 0; i < 9; ++i)
        rows.at(i / 3).at(i % 3) =
            static_cast<float>(back ? opponentRows.at(i % 3).at(i / 3) : opponentRows.at(i / 3).at(i % 3));
    for (int i = 0; i < size && std::ssize(planes) == 3 * size; ++i) {
        const std::array from{planes[i], planes[size + i], planes[2 * size + i]};
        for (int row = 0; row < 3; ++row)
            planes[row * size + i] = rows[row][0] * from[0] + rows[row][1] * from[1] + rows[row][2] * from[2];
    }
}

} // namespace

Cleaning::Cleaning(Field field, const InverseProblem& problem, const ValueScale& scale, NoiseLevel noise,
                   float texture, const std::stop_token& stop)
    : problem_(problem), scale_(scale), noise_(std::move(noise)), texture_(texture), field_(std::move(field)),
      copies_(texture > 0 ? deepHoles(field_.missing, {copiesSide, copiesSide, 1}, stop) : Mask()),
      constant_(constantAreas(problem.image, problem.missing, stop)) {
    field_.data = field_.estimate.copy(stop);
}

float Cleaning::deviationAt(Voxel at) const {
    if (!constant_.empty() && constant_(at) != 0)
        return 0;
    const double local = noise_.gainAt(at, field_.missing.extent());
    double gain = local;
    if (noise_.rician || !noise_.byBrightness.empty()) {
        double level = 0;
        for (int channel = 0; channel < field_.channels(); ++channel)
            level += field_.estimate(at, channel);
        level = scale_.origin() + scale_.unit() * level / field_.channels();
        gain *= noise_.gainAt(noise_.rician ? level / local : level);
    }
    const bool smoothed = field_.missing(at) != 0 && (copies_.empty() || copies_(at) == 0);
    return static_cast<float>(gain * noise_.sigma / scale_.unit()) * (smoothed ? filledDeviation : 1);
}

void Cleaning::loadTile(const Box& area, const DenoisingIteration& iteration) {
    Tile& guide = tile_.guide;
    guide.load(field_, area);
    guide.copyIn(field_.data, tile_.noisy);
    tile_.pilot = guide.estimate();
    tile_.variance.assign(guide.planeSize(), 0);
    tile_.removed.assign(tile_.noisy.size(), 0);
    const Field given = scale_.load(problem_.image, problem_.missing, area);
    shareRows(area, [&](Voxel at) {
        for (int i = guide.offsetOf(at); at.x < area.high.x; ++at.x, ++i) {
            const float deviation = deviationAt(at);
            tile_.variance[i] = deviation * deviation;
            for (int channel = 0, j = i; channel < guide.channels(); ++channel, j += guide.planeSize()) {
                const float sample = given.estimate(at - area.low, channel);
                // Where there is no true sample, the schedule stands in for what was removed.
                const bool measured = field_.missing(at) == 0 && scale_.saturation().side(sample) == 0;
                tile_.removed[j] = measured ? sample - tile_.noisy[j]
                                            : (1 - iteration.left) * deviation *
                                                  ((at.x + at.y + channel) % 2 == 0 ? 1.0F : -1.0F);
                guide.estimate()[j] += iteration.noiseInMatch * (tile_.noisy[j] - tile_.pilot[j]);
            }
        }
    });
    for (Buffer* planes : {&guide.estimate(), &tile_.noisy, &tile_.pilot, &tile_.removed})
        turnColours(*planes, guide.planeSize(), false);
}

Cleaning::Done Cleaning::takeCore(const Box& core) {
    turnColours(tile_.pilot, tile_.guide.planeSize(), true);
    Done done{core, Channels(core.extent(), field_.channels())};
    for (int channel = 0; channel < field_.channels(); ++channel)
        copyBox(
            core, [&](Voxel at) { return &tile_.pilot[tile_.guide.offsetOf(at, channel)]; },
            [&](Voxel at) { return &done.estimate(at - core.low, channel); });
    return done;
}

void Cleaning::keep(const Done& done, const DenoisingIteration& iteration) {
    const float share = iteration.leftAfter / iteration.left;
    shareRows(done.core, [&](Voxel row) {
        for (int channel = 0; channel < field_.channels(); ++channel) {
            for (Voxel at = row; at.x < done.core.high.x; ++at.x) {
                const float estimate = field_.estimate(at, channel) =
                    std::lerp(done.estimate(at - done.core.low, channel), field_.estimate(at, channel),
                              iteration.pilotShare);
                float& data = field_.data(at, channel);
                if (iteration.isFirst() && scale_.saturation().side(data) != 0 && deviationAt(at) > 0)
                    data = unclipped(data, estimate, deviationAt(at), scale_.saturation());
                data = estimate + share * (data - estimate);
            }
        }
    });
}

void Cleaning::separate(const DenoisingIteration& iteration, const std::stop_token& stop) {
    // Larger tiles would keep a cancel waiting. A small picture is cut in two, for a second thread.
    constexpr int largestTile = 800;
    constexpr int overlapOfHalves = 112;
    const Extent& extent = field_.missing.extent();
    const Range range = noise::photographicRange(problem_.image).value();
    const auto gain = static_cast<float>(scale_.unit() / range.span());
    const float black = scale_.toField(range.low);
    const int channels = field_.channels();
    // A gray picture takes the mean of the three colours' noise.
    const float unit = noise::networkUnit / gain * static_cast<float>(channels) /
                       static_cast<float>(3 * iteration.augmentations);
    const int tile =
        std::clamp(std::max(extent.width, extent.height) / 2 + overlapOfHalves, largestTile / 3, largestTile);
    for (int augmentation = 0; augmentation < iteration.augmentations; ++augmentation) {
        const auto placeOf = [&](Point first, std::size_t step) {
            const int along = first.x + static_cast<int>(step);
            const Voxel at = augmentation % 2 == 0 ? Voxel{along, first.y, 0} : Voxel{first.y, along, 0};
            return augmentation < 2 ? at : sidesOf(extent) - cube(1) - at;
        };
        const auto read = [&](Point first, int channel, std::span<float> values) {
            for (std::size_t x = 0; x < values.size(); ++x)
                values[x] = gain * (field_.data(placeOf(first, x), channel % channels) - black);
        };
        const auto write = [&](Point first, int output, std::span<const float> values) {
            for (std::size_t x = 0; x < values.size() && output < 3; ++x)
                field_.estimate(placeOf(first, x), output % channels) -= unit * values[x];
        };
        const learned::Inference picture{augmentation % 2 == 0 ? extent : Extent{extent.height, extent.width},
                                         read, write};
        learned::infer(learned::Network::Noise, {&picture, 1}, stop, {}, tile);
    }
    for (std::size_t i = 0; i < field_.data.size(); ++i)
        field_.data[i] = field_.estimate[i] + iteration.leftAfter * (field_.data[i] - field_.estimate[i]);
}

Penalty Cleaning::advance(const DenoisingIteration& iteration, const Pace& pace) {
    if (iteration.augmentations > 0) {
        separate(iteration, pace.stop);
        return {};
    }
    const bool volume = field_.missing.extent().isVolume();
    const Voxel reach = iteration.grouping.radius + iteration.grouping.patch;
    const std::vector<Box> cores = cells(field_.bounds(), cube(volume ? volumeTileSide : pictureTileSide));
    // A tile must not see what this denoising iteration has made of its rim, so results wait until no later
    // tile reaches them.
    std::deque<Done> waiting;
    Penalty penalty;
    for (std::size_t number = 0; number < cores.size() && !pace.stop.stop_requested(); ++number) {
        const Box& core = cores[number];
        loadTile(core.grown(reach).within(field_.bounds()), iteration);
        penalty += filter_.apply(tile_, core.grown(volume ? Voxel() : iteration.grouping.patch), iteration,
                                 noise_, pace.stop);
        if (pace.stop.stop_requested())
            break;
        waiting.push_back(takeCore(core));
        const auto isNeeded = [&](const Box& later) {
            return !later.grown(reach).within(waiting.front().core).empty();
        };
        for (; !waiting.empty() && std::ranges::none_of(std::span(cores).subspan(number + 1), isNeeded);
             waiting.pop_front())
            keep(waiting.front(), iteration);
        pace.report(static_cast<double>(number + 1) / static_cast<double>(cores.size()));
    }
    return penalty;
}

/// With Rician noise the estimate is a mean that is yet to lose its bias, and the sample must not lose it
/// too.
float Cleaning::blend(float estimate, float sample, float kept, Voxel at) const {
    if (!noise_.rician)
        return std::lerp(estimate, sample, kept);
    const double sigma = noise_.sigma * noise_.gainAt(at, field_.missing.extent());
    const auto inSigmas = [&](float value) { return (scale_.origin() + scale_.unit() * value) / sigma; };
    const double signal = std::lerp(riceSignal(inSigmas(estimate)), std::max(inSigmas(sample), 0.0), kept);
    return static_cast<float>((sigma * riceMean(signal) - scale_.origin()) / scale_.unit());
}

void Cleaning::finish(float kept, const std::stop_token& stop) {
    for (const Box& core : kept > 0 ? cells(field_.bounds(), cube(blendSide)) : std::vector<Box>()) {
        const Field given = scale_.load(problem_.image, problem_.missing, core, stop);
        for (int channel = 0; channel < field_.channels() && !stop.stop_requested(); ++channel) {
            forVoxels(core, [&](Voxel at) {
                float& estimate = field_.estimate(at, channel);
                if (field_.missing(at) == 0)
                    estimate = blend(estimate, given.estimate(at - core.low, channel), kept, at);
            });
        }
    }
    if (kept == 0 || texture_ == 0 || field_.missing.extent().isVolume() || stop.stop_requested())
        return;
    NoiseLevel left = noise_;
    left.sigma *= kept;
    if (const Mask holes = solidHoles(field_.missing); !holes.empty())
        addGrain(field_, holes, {}, left, scale_, texture_, stop);
}

} // namespace lacuna::patches
