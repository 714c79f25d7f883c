#include <lacuna/pipeline/diagnosis.h>

#include <lacuna/imaging/gaps.h>
#include <lacuna/imaging/value_range.h>
#include <lacuna/noise/banding.h>
#include <lacuna/noise/estimate.h>
#include <lacuna/noise/outliers.h>
#include <lacuna/noise/separation.h>
#include <lacuna/support/names.h>

#include <utility>

namespace lacuna {
namespace {

NoiseLevel estimated(const Scene& scene, const Mask& unmeasured, const NoiseSearch& search,
                     const std::stop_token& stop) {
    if (scene.noise)
        return *scene.noise;
    return search.rician
               ? noise::estimateModel(*scene.damaged, unmeasured, *search.rician, search.isPhotograph, stop)
               : estimateNoise(*scene.damaged, unmeasured);
}

} // namespace

Rician ricianOf(const Parameters& parameters) {
    return Names<Rician, 3>{"rician", {"auto", "on", "off"}}.parse(parameters.choice("rician"));
}

Diagnosis diagnose(const Scene& part, const NoiseSearch& search, const std::stop_token& stop) {
    const Image& image = *part.damaged;
    Diagnosis found;
    const auto addStrays = [&](Mask strays) {
        found.strays = united(std::move(strays), found.strays);
        found.holes = united(found.strays, *part.missing);
    };
    if (auto absurd = noise::absurditiesIn(image, *part.missing)) {
        found.absurd = countMissing(absurd->mask);
        found.worstAbsurd = absurd->worst;
        addStrays(std::move(absurd->mask));
    }
    const Mask& holes = found.holes.empty() ? *part.missing : found.holes;
    found.span = valueRange(image, &holes).span();
    if (const Denoise& given = search.denoise; given.mode == Denoise::Mode::Sigma) {
        found.noise = found.remaining = {.sigma = given.sigma * (given.inUnits ? 1 : found.span),
                                         .rician = search.rician == Rician::On};
        return found;
    }
    const Mask both = part.outside ? united(holes, *part.outside) : Mask();
    const Mask& unmeasured = both.empty() ? holes : both;
    found.noise = found.remaining = estimated(part, unmeasured, search, stop);
    if (found.noise.banding != NoiseLevel().banding && !image.extent().isVolume())
        found.levelled = noise::withoutBanding(image, unmeasured, std::exchange(found.remaining.banding, {}));
    if (search.rician && noise::hasRareOutliers(found.noise)) {
        addStrays(noise::spikesIn(image, unmeasured, found.noise.sigma, stop));
        found.remaining.outlierRate = found.remaining.outlierSigma = 0;
    }
    return found;
}

NoiseLevel noiseOf(const Scene& scene, const NoiseSearch& search, const std::stop_token& stop) {
    const auto absurd = noise::absurditiesIn(*scene.damaged, *scene.missing);
    const Mask unmeasured = united(absurd ? absurd->mask : Mask(), *scene.missing);
    return estimated(scene, scene.outside ? united(unmeasured, *scene.outside) : unmeasured, search, stop);
}

std::vector<NoiseLevel> pooledNoise(const Series& series, const NoiseSearch& search,
                                    const std::stop_token& stop) {
    constexpr std::size_t mostJudged = 5;
    const auto channels =
        std::clamp<std::size_t>(series[0].damaged->metadata().framesPerMoment, 1, series.size());
    const std::size_t moments = series.size() / channels;
    const std::size_t judged = std::min(moments, mostJudged);
    std::vector<NoiseLevel> pooled;
    for (std::size_t channel = 0; channel < channels; ++channel) {
        std::vector<NoiseLevel> found;
        for (std::size_t number = 0; number < judged; ++number) {
            const std::size_t frame = (2 * number + 1) * moments / (2 * judged) * channels + channel;
            aboutFrame(frame, series.size(), [&] { found.push_back(noiseOf(series[frame], search, stop)); });
        }
        std::ranges::sort(found, {}, &NoiseLevel::sigma);
        pooled.push_back(found[found.size() / 2]);
    }
    return pooled;
}

NoiseLevel noiseOfSlice(const NoiseLevel& noise, const Image& volume, Axis axis, int index) {
    std::array<int, 3> axes = sliceAxes(axis);
    if (uprightTurn(volume.metadata(), axis).transpose)
        std::swap(axes[0], axes[1]);
    NoiseLevel slice = noise;
    slice.grain.correlation = {noise.grain.correlation.at(axes[0]), noise.grain.correlation.at(axes[1])};
    slice.chroma.correlation = {noise.chroma.correlation.at(axes[0]), noise.chroma.correlation.at(axes[1])};
    if (noise.byPlace.empty())
        return slice;
    // The gains at the slice's depth, turned as the slice is.
    const Voxel cells = sidesOf(noise.byPlace.extent());
    Plane gains(noise.byPlace.extent());
    forVoxels({{}, cells}, [&](Voxel cell) {
        Voxel at = eachAxis([&](int along) {
            return (2 * cell[along] + 1) * sidesOf(volume.extent())[along] / (2 * cells[along]);
        });
        at[axes[2]] = index;
        gains(cell) = noise.gainAt(at, volume.extent());
    });
    Image map(gains);
    map.metadata() = volume.metadata();
    map.metadata().slope = 1;
    map.metadata().intercept = 0;
    slice.byPlace = extractSlice(map, axis, 0).plane();
    return slice;
}

bool isPhotograph(const Scene& scene) {
    const Image& image = *scene.damaged;
    return image.metadata().content == Content::Picture && !isScan(image) && !scene.neighbour &&
           noise::photographicRange(image);
}

} // namespace lacuna
