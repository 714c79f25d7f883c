#pragma once

#include <lacuna/solvers/solver.h>

#include <vector>

namespace lacuna {

/// The solvers of this folder, in the order to list them in. allSolvers() adds `patches` to them.
std::vector<Solver> publishedSolvers();

} // namespace lacuna
