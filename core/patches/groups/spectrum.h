#pragma once

#include <lacuna/patches/field.h>
#include <lacuna/patches/iteration.h>
#include <lacuna/solvers/solver_spec.h>

namespace lacuna::patches {

/// The part of an image that the group under `point` is drawn from. A point outside is moved inside.
Box groupArea(const Extent& extent, Voxel point, const Grouping& grouping);

/// The group under `point`, given a field that holds its groupArea(). The singular values are those of the
/// weighted, centred patches, so that their squares are the eigenvalues of the covariance, times `scale`.
PatchGroup groupSpectrum(const Field& field, const Box& area, Voxel point, const Grouping& grouping,
                         double scale);

} // namespace lacuna::patches
