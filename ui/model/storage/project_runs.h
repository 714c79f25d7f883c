#pragma once

#include "ui/model/document/pinned_run.h"
#include "ui/model/storage/stored.h"

namespace lacuna::ui {

/// All of a run but the scene, which follows from the recipe.
ProjectJson toJson(const PinnedRun& run);
/// Throws Error naming the part that is damaged.
PinnedRun runFromJson(Stored object);

} // namespace lacuna::ui
