#pragma once

#include "ui/model/running/run_record.h"

namespace lacuna::ui {

/// The group under a point of an iterate of `run`, or the block of a series that has been denoised. It is
/// empty if the solver has no groups. In a volume its patches are boxes of voxels, even if the slices were
/// restored alone.
PatchGroup spectrumIn(const Image& iterate, Voxel point, const RunRecord& run);

} // namespace lacuna::ui
