#pragma once

#include <lacuna/pipeline/restore.h>

// How a solver, which knows only of data and holes, is kept off Scene::outside.

namespace lacuna {

/// What is to be filled: `missing` without `outside`.
Mask holesOf(const Scene& scene);

/// The scene for the solver. Near a hole the outside stays missing, so that it pulls at no fill. Elsewhere it
/// is known, so that it costs nothing, and holds stand-ins: flat blocks at the level of the picture nearby.
Scene withStandIns(const Scene& scene, const Recipe& recipe);

/// Has `run` restore the box around the picture withStandIns(), and puts that back among the outside, for the
/// monitor too. Throws Error if there are holes and no data.
Restoration restoreInside(const Scene& scene, const Recipe& recipe, Monitor monitor,
                          const std::function<Restoration(const Scene&, const Monitor&)>& run);

} // namespace lacuna
