#pragma once

#include "ui/model/document/planes.h"
#include "ui/model/running/pyramid.h"
#include "ui/model/running/run_record.h"

namespace lacuna::ui {

/// All that decides a Scene.
struct SceneKey {
    ImagePtr image;
    MaskPtr mask;
    ImagePtr reference;
    MaskPtr source;
    /// With the solver's settings left at their defaults, as they have no part in the scene.
    Recipe recipe;
    int frame = 0;

    bool operator==(const SceneKey&) const = default;
};

SceneKey sceneKey(const Inputs& inputs, const Recipe& recipe);

/// All that decides a Preview.
struct PreviewKey {
    /// Of the image, or of a volume's slice on view.
    SceneKey scene;
    /// Of the whole volume, if that is needed. The slices are then cut from it, since its damage may have
    /// been made across another axis than the one on view.
    std::optional<SceneKey> whole;
    /// The other planes that show.
    std::vector<SlicePlace> others;
    /// The whole-volume run, as it was asked for, with its iterate on view and its outliers. Each may be
    /// null.
    RunRecordPtr run;
    ImagePtr restored;
    MaskPtr outliers;

    bool operator==(const PreviewKey&) const = default;
};

/// A picture or one slice, ready to draw.
struct PlanePreview {
    SlicePlace place;
    Scene scene;
    Pyramid damaged;
    Pyramid reference;
    /// The image's own NaN and transparent pixels, or all holes if they are `grown`. Null if there are none.
    MaskPtr gaps;
    bool grown = false;
    std::size_t missing = 0;
    /// This slice of the whole-volume run, if any.
    Pyramid restored;
    MaskPtr outliers;
};

/// What is on view, ready to draw and to restore.
struct Preview : PlanePreview {
    PreviewKey key;
    /// Its parts are null unless the key asks for it.
    Scene whole;
    std::vector<PlanePreview> others;
};

/// Reuses what it can of `previous`. Throws Error if the inputs do not fit each other.
Preview makePreview(const PreviewKey& key, const Preview& previous);

} // namespace lacuna::ui
