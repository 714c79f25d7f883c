#include <lacuna/pipeline/frames.h>

#include <lacuna/pipeline/diagnosis.h>
#include <lacuna/pipeline/outside.h>
#include <lacuna/support/error.h>
#include <lacuna/support/memory.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace lacuna {
namespace {

template <class Pointer>
Pointer ofFrame(const std::vector<Pointer>& all, std::size_t frame, std::size_t frames,
                std::string_view what) {
    if (all.size() > 1 && all.size() != frames)
        throw Error(fmt::format("the {} has {} frames but the image has {}", what, all.size(), frames));
    return all.empty() ? nullptr : all[std::min(frame, all.size() - 1)];
}

template <class Action>
void aboutFrame(std::size_t frame, Action action) {
    try {
        action();
    } catch (const std::exception& error) {
        throw errorAbout(fmt::format("frame {}", frame), error);
    }
}

/// Frames have one size, so squared errors average.
Scores pooled(const std::vector<Scores>& all) {
    Scores sums;
    const auto count = static_cast<double>(all.size());
    for (const Scores& scores : all)
        sums = {sums.psnr + std::pow(10, -scores.psnr / 10), sums.ssim + scores.ssim,
                sums.rmse + std::pow(scores.rmse, 2), sums.relativeError + std::pow(scores.relativeError, 2)};
    return {-10 * std::log10(sums.psnr / count), sums.ssim / count, std::sqrt(sums.rmse / count),
            std::sqrt(sums.relativeError / count)};
}

/// A frame with nothing to do says only that, which is not true of the whole unless it is of every frame.
void addFrame(Restoration& overall, bool& allIdle, Restoration frame, bool idle) {
    if (allIdle && !idle) {
        std::swap(overall, frame);
        allIdle = false;
        idle = true;
    }
    overall.seconds += frame.seconds;
    overall.summary.stopReason = std::max(overall.summary.stopReason, frame.summary.stopReason);
    for (const std::string& note : frame.notes) {
        if (!idle && std::ranges::count(overall.notes, note) == 0)
            overall.notes.push_back(note);
    }
}

/// One estimate for all frames, or a time course would jump where it changes: that of the median deviation
/// among a few. Each channel of a microscope's stack has its own. There is none unless the noise is to be
/// estimated.
std::vector<NoiseLevel> pooledNoise(const std::vector<Inputs>& frames, Recipe recipe,
                                    const std::stop_token& stop) {
    constexpr std::size_t mostJudged = 5;
    if (recipe.denoise.mode != Denoise::Mode::Auto || frames.size() < 2 || stop.stop_requested())
        return {};
    recipe.findDamage.reset();
    const std::size_t channels =
        std::min<std::size_t>(frames[0].image->metadata().framesPerMoment, frames.size());
    const std::size_t moments = frames.size() / channels;
    const std::size_t judged = std::min(moments, mostJudged);
    std::vector<NoiseLevel> pooled;
    for (std::size_t channel = 0; channel < channels; ++channel) {
        std::vector<NoiseLevel> found;
        for (std::size_t number = 0; number < judged; ++number) {
            const std::size_t frame = (2 * number + 1) * moments / (2 * judged) * channels + channel;
            aboutFrame(frame, [&] {
                const Scene scene = prepare(frames[frame], recipe);
                found.push_back(noiseOf(scene, methodFor(scene, recipe), stop));
            });
        }
        std::ranges::sort(found, {}, &NoiseLevel::sigma);
        pooled.push_back(found[found.size() / 2]);
    }
    return pooled;
}

} // namespace

std::vector<Inputs> inputsOfFrames(const std::vector<ImagePtr>& images, const std::vector<MaskPtr>& masks,
                                   const std::vector<ImagePtr>& references) {
    std::vector<Inputs> frames;
    for (std::size_t i = 0; i < images.size(); ++i)
        frames.push_back({images[i], ofFrame(masks, i, images.size(), "mask"),
                          ofFrame(references, i, images.size(), "reference")});
    return frames;
}

RestoredFrames restoreFrames(const std::vector<Inputs>& frames, const Recipe& recipe,
                             const std::function<Monitor(int frame)>& monitorOf,
                             const std::stop_token& stop) {
    validate(recipe);
    double bytes = 0;
    for (std::size_t frame = 0; frame < frames.size() && !stop.stop_requested(); ++frame) {
        aboutFrame(frame, [&] {
            const Scene scene = prepare(frames[frame], {.gray = recipe.gray,
                                                        .axis = recipe.axis,
                                                        .slice = recipe.slice,
                                                        .transparent = recipe.transparent});
            if (!scene.neighbour)
                requireObserved(*scene.missing);
            bytes += static_cast<double>(scene.damaged->bytes(0).size()) * scene.damaged->storedChannels();
        });
    }
    requireMemory(bytes, fmt::format("restoring {} frames", frames.size()));

    RestoredFrames all;
    std::vector<Scores> scores;
    const std::vector<NoiseLevel> noises = pooledNoise(frames, recipe, stop);
    bool allIdle = true;
    for (std::size_t frame = 0; frame < frames.size() && !stop.stop_requested(); ++frame) {
        aboutFrame(frame, [&] {
            const Monitor monitor = monitorOf ? monitorOf(static_cast<int>(frame)) : Monitor();
            Scene scene = prepare(frames[frame], recipe);
            if (!noises.empty())
                scene.noise = noises[frame % noises.size()];
            const Restoration result = restore(scene, recipe, monitor, stop);
            all.images.push_back(result.image);
            if (result.scores)
                scores.push_back(*result.scores);
            const bool idle = !result.noise && countMissing(holesOf(scene)) == 0;
            if (frame == 0)
                std::tie(all.overall, allIdle) = std::pair(result, idle);
            else
                addFrame(all.overall, allIdle, result, idle);
        });
    }
    all.overall.frames = static_cast<int>(all.images.size());
    if (all.images.size() < frames.size())
        all.overall.summary.stopReason = StopReason::Cancelled;
    all.overall.scores =
        !scores.empty() && scores.size() == frames.size() ? std::optional(pooled(scores)) : std::nullopt;
    return all;
}

} // namespace lacuna
