#pragma once

#include <lacuna/solvers/solver.h>

#include <string_view>
#include <vector>

namespace lacuna {

/// Every solver, the default first.
const std::vector<Solver>& allSolvers();

/// Throws UsageError listing the ids if there is no such solver.
const Solver& findSolver(std::string_view id);

} // namespace lacuna
