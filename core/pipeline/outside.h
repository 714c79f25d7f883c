#pragma once

#include <lacuna/imaging/box.h>
#include <lacuna/pipeline/scene.h>

// How a solver, which knows only of data and holes, is kept off Scene::outside.

namespace lacuna {

/// What is to be filled: `missing` without `outside`.
Mask holesOf(const Scene& scene);

bool isAllOutside(const Scene& scene);

/// Throws Error if every pixel is missing.
void requireObserved(const Mask& missing);

/// The box to restore: all that is not outside, with a rim. Throws Error if there are holes and no data.
Box boxToRestore(const Scene& scene);

/// That box of the scene, for the solver. Near a hole the outside stays missing, so that it pulls at no fill.
/// Elsewhere it is known, so that it costs nothing, and holds padding: flat blocks at the level of the
/// picture nearby.
Scene paddedScene(const Scene& scene, const Box& box, const Recipe& recipe);

/// The scene's image with `part` in its box, but for the outside, and the alpha if the recipe keeps that.
Image putBack(Image part, const Box& box, const Scene& scene, const Recipe& recipe);

} // namespace lacuna
