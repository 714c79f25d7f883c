#pragma once

#include "ui/model/runner.h"

namespace lacuna::ui {

/// All that decides a Preview.
struct PreviewKey {
    ImagePtr image;
    MaskPtr mask;
    ImagePtr reference;
    /// With the solver's settings left at their defaults, as they have no part in the scene.
    Recipe recipe;
    /// The whole-volume run to take the slice from, if any.
    OutcomePtr volume;

    bool operator==(const PreviewKey&) const = default;
};

PreviewKey previewKey(const Inputs& inputs, const Recipe& recipe, const OutcomePtr& volume);

/// The scene of the image or slice on view, ready to draw and to restore.
struct Preview {
    PreviewKey key;
    Scene scene;
    Pyramid damaged;
    Pyramid reference;
    /// The image's own NaN and transparent pixels; null if there are none.
    MaskPtr gaps;
    std::size_t missing = 0;
    /// This slice of the whole-volume run, if any.
    Pyramid restored;
    MaskPtr outliers;
};

/// Reuses what it can of `previous`. Throws Error if the inputs do not fit each other.
Preview makePreview(const PreviewKey& key, const Preview& previous);

} // namespace lacuna::ui
