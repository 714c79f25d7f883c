#pragma once

#include <lacuna/pipeline/restore.h>

namespace lacuna::ui {

/// A run that has ended, with all that went into it.
struct Outcome {
    Inputs inputs;
    Recipe recipe;
    Scene scene;
    Restoration result;

    bool isOfVolume() const { return scene.damaged->extent().isVolume(); }
};
using OutcomePtr = std::shared_ptr<const Outcome>;

} // namespace lacuna::ui
