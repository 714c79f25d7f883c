#pragma once

#include <lacuna/solvers/solver_spec.h>

#include <vector>

namespace lacuna {

/// Bounds that are proven for a method's limit points, as they stand for one iterate. Unless that has passed
/// the method's test of optimality, the guaranteed ones are marked as stopped short, and their notes say so.
std::vector<LowerBound> provenAtLimit(std::vector<LowerBound> bounds, bool atLimitPoint);

} // namespace lacuna
