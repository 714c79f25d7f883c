#pragma once

#include "ui/model/running/run_record.h"
#include "ui/plots/chart.h"

namespace lacuna::ui {

/// A voxel's value in each frame, before and after. `run` may be null.
Chart courseChart(const RunRecord* run, Voxel at);

} // namespace lacuna::ui
