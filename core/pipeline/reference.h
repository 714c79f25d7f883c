#pragma once

#include <lacuna/pipeline/scene.h>

// How a clean image is made comparable with a scene.

namespace lacuna {

/// `reference`, which has the scene's layout, on the scene's value scale and of its polarity.
ImagePtr onScaleOf(Scene& scene, ImagePtr reference);

/// `reference` with NaN where nothing is to be scored: outside the scene's picture, and at its own padding
/// and no-data.
ImagePtr scoredPartOf(const Scene& scene, ImagePtr reference);

/// Adds a note if the clean image fills little of the range that is the peak of its PSNR.
void noteIdleRange(const Image& clean, Scene& scene);

} // namespace lacuna
