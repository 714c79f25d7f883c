#pragma once

#include <lacuna/pipeline/run.h>

namespace lacuna {

/// Runs a plan that takes the frames together: low rank across the frames, and the recipe's solver on the
/// strongest components.
RestoredFrames restoreTogether(const Series& series, RunPlan plan, const RunOptions& options, double seconds);

} // namespace lacuna
