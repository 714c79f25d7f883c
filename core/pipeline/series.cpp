#include <lacuna/pipeline/series.h>

#include <lacuna/pipeline/dropouts.h>
#include <lacuna/support/error.h>

#include <fmt/format.h>

namespace lacuna {
namespace {

template <class Pointer>
Pointer ofFrame(const std::vector<Pointer>& all, std::size_t frame, std::size_t frames,
                std::string_view what) {
    if (all.size() > 1 && all.size() != frames)
        throw Error(fmt::format("the {} has {} frames but the image has {}", what, all.size(), frames));
    return all.empty() ? nullptr : all[std::min(frame, all.size() - 1)];
}

} // namespace

std::vector<Inputs> inputsOfFrames(const std::vector<ImagePtr>& images, const std::vector<MaskPtr>& masks,
                                   const std::vector<ImagePtr>& references) {
    std::vector<Inputs> frames;
    for (std::size_t i = 0; i < images.size(); ++i)
        frames.push_back({images[i], ofFrame(masks, i, images.size(), "mask"),
                          ofFrame(references, i, images.size(), "reference"), nullptr, static_cast<int>(i)});
    return frames;
}

Series prepareSeries(const std::vector<Inputs>& frames, const Recipe& recipe,
                     const std::function<void(double)>& onSearch, const std::stop_token& stop) {
    // The frames of a series of volumes show each other's damage, which is slices that have lost their
    // signal.
    const bool findsDropouts = recipe.findDamage && frames.size() > 2 && frames[0].image &&
                               frames[0].image->extent().isVolume() && !recipe.slice &&
                               frames[0].image->metadata().content != Content::Picture;
    Recipe ofFrames = recipe;
    if (findsDropouts) {
        validate(*recipe.findDamage);
        ofFrames.findDamage.reset();
    }
    Series series;
    for (std::size_t frame = 0; frame < frames.size() && (frame == 0 || !stop.stop_requested()); ++frame) {
        const auto onShare = [&](double share) {
            if (onSearch)
                onSearch((static_cast<double>(frame) + share) / static_cast<double>(frames.size()));
        };
        aboutFrame(frame, frames.size(),
                   [&] { series.push_back(prepareWatched(frames[frame], ofFrames, onShare, stop)); });
        // Most series have one mask, which is then held once.
        if (frame > 0 && *series.back().missing == *series.front().missing)
            series.back().missing = series.front().missing;
    }
    if (findsDropouts && !stop.stop_requested())
        addDropouts(series, recipe, stop);
    return series;
}

void aboutFrame(std::size_t frame, std::size_t frames, const std::function<void()>& action) {
    if (frames == 1)
        return action();
    try {
        action();
    } catch (const std::exception& error) {
        throw errorAbout(fmt::format("frame {}", frame), error);
    }
}

} // namespace lacuna
