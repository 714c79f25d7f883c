#pragma once

#include <lacuna/solvers/recovery.h>

namespace lacuna {

/// Recovers a matrix from linear measurements, by the published variant of one of the papers' solvers.
/// Throws UsageError for any other solver, for a parameter that it lacks, or for a loss that its paper does
/// not allow. Throws Error before the run if the map does not fit the measurements or memory, and later if
/// the solver diverges. A cancel is not an error.
Recovered recover(const RecoveryProblem& problem, std::string_view solver, ParameterValues parameters = {},
                  const RecoveryObserver& observer = {}, const std::stop_token& stop = {});

} // namespace lacuna
