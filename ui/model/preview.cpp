#include "ui/model/preview.h"

#include <lacuna/imaging/compose.h>

namespace lacuna::ui {

PreviewKey previewKey(const Inputs& inputs, const Recipe& recipe, const OutcomePtr& volume) {
    return {inputs.image,
            inputs.mask,
            inputs.reference,
            {.damage = recipe.damage, .gray = recipe.gray, .axis = recipe.axis, .slice = recipe.slice},
            volume};
}

Preview makePreview(const PreviewKey& key, const Preview& previous) {
    const Recipe& recipe = key.recipe;
    Preview preview{key};
    if (key.volume) {
        // The damage was made across the axis of the run, which need not be the axis on view.
        const Scene& whole = key.volume->scene;
        const Restoration& result = key.volume->result;
        preview.scene = prepare({whole.damaged, whole.missing, whole.reference},
                                {.axis = recipe.axis, .slice = recipe.slice});
        preview.restored =
            Pyramid(std::make_shared<const Image>(extractSlice(*result.image, recipe.axis, *recipe.slice)));
        if (result.outliers)
            preview.outliers = std::make_shared<const Mask>(
                extractSlice(*result.outliers, *result.image, recipe.axis, *recipe.slice));
    } else {
        preview.scene = prepare({key.image, key.mask, key.reference}, recipe);
    }

    const auto pyramidOf = [&](const ImagePtr& image) {
        for (const Pyramid* known : {&previous.damaged, &previous.reference}) {
            if (known->image() == image)
                return *known;
        }
        return Pyramid(image);
    };
    preview.damaged = pyramidOf(preview.scene.damaged);
    preview.reference = pyramidOf(preview.scene.reference);
    if (preview.damaged == previous.damaged)
        preview.gaps = previous.gaps;
    else if (Mask gaps = ownGaps(*preview.scene.damaged); !gaps.empty())
        preview.gaps = std::make_shared<const Mask>(std::move(gaps));
    preview.missing = countMissing(*preview.scene.missing);
    return preview;
}

} // namespace lacuna::ui
