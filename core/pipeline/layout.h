#pragma once

#include <lacuna/pipeline/scene.h>

// Whether slices are restored together or one at a time, and the scenes that either way gives a solver.

namespace lacuna {

struct Dimensions {
    bool three = false;
    /// One line for the user. It is empty if the parameter `dimensions` has decided.
    std::string reason;
};

/// For a solver that takes volumes. The slices would go across the axis.
Dimensions chooseDimensions(const Image& volume, const Mask& missing, Axis axis,
                            const Parameters& parameters);

/// A slice stacked with the neighbours that can help it.
struct Slab {
    /// Its reference is that of the slice alone.
    Scene scene;
    /// The slice's z.
    int plane = 0;
};

Slab slabAround(const Scene& slice, const std::stop_token& stop);

/// One slice of a volume's scene, without a reference. `range` is the volume's valueRange().
Scene sceneOfSlice(const Scene& volume, const Range& range, Axis axis, int index);

} // namespace lacuna
