#pragma once

#include <lacuna/pipeline/restore.h>

// Not installed: how a solver, which knows only of data and holes, is kept off Scene::outside.

namespace lacuna {

/// What is to be filled: `missing` without `outside`.
Mask holesOf(const Scene& scene);

/// The scene for the solver. Near a hole the outside stays missing, so that it pulls at no fill. Elsewhere it
/// is known, so that it costs nothing, and holds stand-ins: flat blocks at the level of the picture nearby.
Scene withStandIns(const Scene& scene, const Recipe& recipe);

/// `result` with the outside as `scene` has it, and with its alpha if the recipe keeps transparency.
Image withOutside(Image result, const Scene& scene, const Recipe& recipe);

/// Restores withStandIns() by `run`, and gives it back withOutside(), to the monitor too. Throws Error if
/// there are holes and no data.
Restoration restoreInside(const Scene& scene, const Recipe& recipe, Monitor monitor,
                          const std::function<Restoration(const Scene&, const Monitor&)>& run);

} // namespace lacuna
