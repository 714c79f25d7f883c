#include <lacuna/pipeline/diagnosis.h>

#include <lacuna/imaging/gaps.h>
#include <lacuna/imaging/value_range.h>
#include <lacuna/noise/banding.h>
#include <lacuna/noise/estimate.h>
#include <lacuna/noise/outliers.h>
#include <lacuna/noise/separation.h>

#include <fmt/core.h>

#include <utility>

namespace lacuna {
namespace {

NoiseLevel estimated(const Image& image, const Mask& unmeasured, bool photograph, const Method& method,
                     const std::stop_token& stop) {
    if (method.pooled)
        return *method.pooled;
    return method.solver.rician ? noise::estimateModel(image, unmeasured, method.rician, photograph, stop)
                                : estimateNoise(image, unmeasured);
}

} // namespace

Diagnosis diagnose(const Part& part, const Method& method, const std::stop_token& stop) {
    Diagnosis found;
    const auto addStrays = [&](Mask strays) {
        found.strays = united(std::move(strays), found.strays);
        found.holes = united(found.strays, part.missing);
    };
    if (auto absurd = noise::absurditiesIn(part.image, part.missing)) {
        found.notes.push_back(fmt::format("{} sample(s) as absurd as {:g} were taken as missing",
                                          countMissing(absurd->mask), absurd->worst));
        addStrays(std::move(absurd->mask));
    }
    const Mask& holes = found.holes.empty() ? part.missing : found.holes;
    found.span = valueRange(part.image, &holes).span();
    if (const Denoise& given = method.denoise; given.mode == Denoise::Mode::Sigma) {
        found.noise = found.remaining = {.sigma = given.sigma * (given.inUnits ? 1 : found.span),
                                         .rician = method.rician == Rician::On};
        return found;
    }
    const Mask both = part.standIns != nullptr ? united(holes, *part.standIns) : Mask();
    const Mask& unmeasured = both.empty() ? holes : both;
    found.noise = found.remaining = estimated(part.image, unmeasured, part.isPhotograph, method, stop);
    if (found.noise.banding != NoiseLevel().banding && !part.image.extent().isVolume())
        found.levelled =
            noise::withoutBanding(part.image, unmeasured, std::exchange(found.remaining.banding, {}));
    if (method.solver.rician && noise::hasRareOutliers(found.noise)) {
        addStrays(noise::spikesIn(part.image, unmeasured, found.noise.sigma, stop));
        found.remaining.outlierRate = found.remaining.outlierSigma = 0;
    }
    return found;
}

NoiseLevel noiseOf(const Scene& scene, const Method& method, const std::stop_token& stop) {
    const auto absurd = noise::absurditiesIn(*scene.damaged, *scene.missing);
    const Mask unmeasured = united(absurd ? absurd->mask : Mask(), *scene.missing);
    return estimated(*scene.damaged, scene.outside ? united(unmeasured, *scene.outside) : unmeasured,
                     isPhotograph(scene), method, stop);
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
