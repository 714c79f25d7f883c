#pragma once

#include <lacuna/patches/field.h>
#include <lacuna/patches/iteration.h>

// Where there is work to do, and in what pieces.

namespace lacuna::patches {

/// Cuts `area` into equal cells no larger than `sides`, in storage order.
std::vector<Box> cells(const Box& area, Voxel sides);

/// Disjoint boxes that hold every missing voxel with at least `margin` of context, where the image has it,
/// and more around large holes. Their size is what the solver's memory and set-up time grow with.
std::vector<Box> findRegions(const Mask& missing, Voxel margin, const std::stop_token& stop = {});

/// Disjoint boxes that hold every voxel of the field that may change. Each is small enough for the IRLS
/// iteration's weight matrices to take about tileMemory().
std::vector<Box> findTiles(const Field& field, const IrlsIteration& iteration);

/// The bytes that the weight matrices of one tile of such an image may take.
double tileMemory(const Extent& extent, const IrlsIteration& iteration);

} // namespace lacuna::patches
