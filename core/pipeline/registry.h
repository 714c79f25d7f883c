#pragma once

#include <lacuna/solvers/solver_spec.h>

namespace lacuna {

/// Every solver, the default first. Their solve() throws Error if a problem breaks the rules of
/// InverseProblem.
const std::vector<SolverSpec>& solverSpecs();

/// Throws UsageError listing the ids if there is no such solver.
const SolverSpec& solverSpec(std::string_view id);

} // namespace lacuna
