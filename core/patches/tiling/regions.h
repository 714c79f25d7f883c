#pragma once

#include <lacuna/patches/field.h>
#include <lacuna/patches/round.h>

// Where there is work to do, and in what pieces.

namespace lacuna::patches {

/// Cuts `area` into equal cells no larger than `sides`, in storage order.
std::vector<Box> cells(const Box& area, Voxel sides);

/// Disjoint boxes that hold every missing voxel with at least `margin` of context, where the image has it,
/// and more around large holes. Their size is what the solver's memory and set-up time grow with.
std::vector<Box> findRegions(const Mask& missing, Voxel margin, const std::stop_token& stop = {});

/// Disjoint boxes that hold every voxel of the field that may change. Each is small enough for the round's
/// weight matrices to take about tileMemory().
std::vector<Box> findTiles(const Field& field, const Round& round);

/// The bytes that the weight matrices of one tile of such an image may take.
double tileMemory(const Extent& extent, const Round& round);

} // namespace lacuna::patches
