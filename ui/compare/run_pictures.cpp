#include "ui/compare/run_pictures.h"

#include <lacuna/imaging/display_window.h>

#include <algorithm>
#include <utility>

namespace lacuna::ui {
namespace {

/// Enough for half the width of a page at 400 dpi.
constexpr int longestSide = 1400;

bool sameImage(const ImagePtr& one, const ImagePtr& other) {
    return one && other && (one == other || one->sameSamples(*other));
}

QString captionOf(const Restoration& result) {
    if (!result.scores)
        return QObject::tr("%1 s").arg(result.seconds, 0, 'f', 2);
    return QObject::tr("%1 dB, SSIM %2")
        .arg(result.scores->psnr, 0, 'f', 2)
        .arg(result.scores->ssim, 0, 'f', 3);
}

} // namespace

bool sameScene(const Scene& one, const Scene& other) {
    return sameImage(one.damaged, other.damaged) && one.missing && other.missing &&
           (one.missing == other.missing || *one.missing == *other.missing);
}

LabelledPictures RunPictures::of(const std::vector<const PinnedRun*>& runs, bool withInputs) {
    if (runs.empty())
        return {};
    const Scene& scene = runs.front()->scene;
    const Range window = automaticWindow(scene.reference ? *scene.reference : *runs.front()->result.image);
    const auto shared = [&](const auto& same) { return withInputs && std::ranges::all_of(runs, same); };

    LabelledPictures pictures;
    if (shared([&](const PinnedRun* run) { return sameImage(run->scene.reference, scene.reference); }))
        pictures.append({render(scene.reference, window), QObject::tr("Reference"), {}});
    if (shared([&](const PinnedRun* run) { return sameScene(run->scene, scene); })) {
        const double percent = 100.0 * static_cast<double>(countMissing(*scene.missing)) /
                               static_cast<double>(scene.missing->size());
        pictures.append({render(scene.damaged, window, scene.missing), QObject::tr("Damaged"),
                         QObject::tr("%1% missing").arg(percent, 0, 'g', 3)});
    }
    for (const PinnedRun* run : runs)
        pictures.append({render(run->result.image, window), run->name, captionOf(run->result)});
    return pictures;
}

bool RunPictures::setSlice(SlicePlace slice) {
    const auto isOfVolume = [](const auto& entry) { return entry.first->extent().isVolume(); };
    return std::exchange(slice_, slice) != slice && std::erase_if(rendered_, isOfVolume) > 0;
}

void RunPictures::keepOnly(const PinnedRuns& runs) {
    std::erase_if(rendered_, [&](const auto& entry) {
        return std::ranges::none_of(runs,
                                    [&](const PinnedRun& run) { return run.result.image == entry.first; });
    });
}

QImage RunPictures::render(const ImagePtr& image, const Range& window, const MaskPtr& blank) {
    Rendered& rendered = rendered_[image];
    if (rendered.picture.isNull() || rendered.window != window)
        rendered = {window, renderPicture(*sliceOf(image, slice_), window, longestSide,
                                          sliceOf(blank, *image, slice_).get())};
    return rendered.picture;
}

} // namespace lacuna::ui
