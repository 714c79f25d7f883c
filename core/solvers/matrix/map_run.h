#pragma once

#include <lacuna/solvers/matrix/low_rank_run.h>

namespace lacuna {

/// Runs a method on a caller's linear map. Throws Error before the run if the map's sizes do not fit, its
/// adjoint or its norm is wrong, or memory would run out; and later if the method fails.
Recovered runOnMap(const RecoveryProblem& problem, const Parameters& parameters,
                   const RecoveryObserver& observer, const std::stop_token& stop,
                   const std::function<StopCriterion(LowRankRun&)>& method);

} // namespace lacuna
