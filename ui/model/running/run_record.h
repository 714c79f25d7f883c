#pragma once

#include <lacuna/pipeline/run.h>

namespace lacuna::ui {

/// All that goes into a run and, once it has ended, its result.
struct RunRecord {
    Inputs inputs;
    Recipe recipe;
    Scene scene;
    Restoration result;

    bool isOfVolume() const { return scene.damaged->extent().isVolume(); }
};
using RunRecordPtr = std::shared_ptr<const RunRecord>;

} // namespace lacuna::ui
