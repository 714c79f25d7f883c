#include "ui/model/running/preview.h"

#include <lacuna/imaging/compose.h>
#include <lacuna/imaging/morphology.h>
#include <lacuna/pipeline/outside.h>

#include <utility>

namespace lacuna::ui {
namespace {

Scene sceneOf(const SceneKey& key) {
    return prepare({key.image, key.mask, key.reference, key.source, key.frame}, key.recipe);
}

/// The slice on view, with the lesions' rims and their healthy tissue taken from `whole`, since they are slow
/// to find.
Scene sceneOf(SceneKey key, const Scene& whole) {
    if (std::exchange(key.recipe.lesions, false)) {
        key.mask = whole.missing;
        key.source = whole.source && marksAny(*whole.source) ? whole.source : nullptr;
        key.recipe.grow = 0;
    }
    return sceneOf(key);
}

PlanePreview planeOf(Scene scene, SlicePlace place, const PreviewKey& key, const PlanePreview& previous) {
    PlanePreview plane{place, std::move(scene)};
    const auto pyramidOf = [&](const ImagePtr& image) {
        for (const Pyramid* known : {&previous.damaged, &previous.reference}) {
            if (known->image() == image)
                return *known;
        }
        return Pyramid(image);
    };
    plane.damaged = pyramidOf(plane.scene.damaged);
    plane.reference = pyramidOf(plane.scene.reference);
    const Image& image = *plane.scene.damaged;
    const MaskPtr& outside = plane.scene.outside;
    const bool fills = key.scene.recipe.transparent == Transparent::Fill;
    plane.grown = key.scene.recipe.grow > 0 || key.scene.recipe.lesions;
    if (plane.grown)
        plane.gaps = std::make_shared<const Mask>(holesOf(plane.scene));
    else if (plane.damaged == previous.damaged && !outside == !previous.scene.outside && !previous.grown)
        plane.gaps = previous.gaps;
    else if (Mask gaps = fills ? ownGaps(image) : valuelessPixels(image); !gaps.empty())
        plane.gaps = std::make_shared<const Mask>(std::move(gaps));

    plane.missing = countMissing(*plane.scene.missing) - (outside ? countMissing(*outside) : 0);
    plane.restored = Pyramid(sliceOf(key.restored, place));
    plane.outliers = sliceOf(key.outliers, *key.scene.image, place);
    return plane;
}

} // namespace

SceneKey sceneKey(const Inputs& inputs, const Recipe& recipe) {
    return {inputs.image,
            inputs.mask,
            inputs.reference,
            inputs.source,
            {.damage = recipe.damage,
             .gray = recipe.gray,
             .axis = recipe.axis,
             .slice = recipe.slice,
             .range = recipe.range,
             .transparent = recipe.transparent,
             .grow = recipe.grow,
             .lesions = recipe.lesions},
            inputs.frame};
}

Preview makePreview(const PreviewKey& key, const Preview& previous) {
    Scene whole;
    if (key.whole)
        whole = key.whole == previous.key.whole ? previous.whole : sceneOf(*key.whole);
    const auto cut = [&](SlicePlace place) {
        return Scene{.damaged = sliceOf(whole.damaged, place),
                     .missing = sliceOf(whole.missing, *whole.damaged, place),
                     .reference = sliceOf(whole.reference, place),
                     .outside = sliceOf(whole.outside, *whole.damaged, place)};
    };
    const SlicePlace place{key.scene.recipe.axis, key.scene.recipe.slice.value_or(0)};
    // Only a scene that prepare() made can be restored, and a whole-volume run takes the place of that.
    Preview preview{planeOf(key.run ? cut(place) : sceneOf(key.scene, whole), place, key, previous), key,
                    whole};
    for (const SlicePlace other : key.others)
        preview.others.push_back(planeOf(cut(other), other, key, {}));
    return preview;
}

} // namespace lacuna::ui
