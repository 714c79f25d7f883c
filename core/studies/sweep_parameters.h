#pragma once

#include <lacuna/studies/sweep_plan.h>

// What the value of an axis does to a run.

namespace lacuna {

std::vector<ParameterSpec> matrixParameters();

/// A name that is not the matrix's or the recipe's is the solver's.
void setValue(SweepRun& run, const std::string& name, double value);

/// Throws UsageError if the run has no true rank.
void giveRank(SweepRun& run, RankHint hint);

} // namespace lacuna
