#pragma once

#include <lacuna/solvers/solver_spec.h>

namespace lacuna {

/// Low rank over groups of similar patches: the default solver.
SolverSpec patchesSolver();

} // namespace lacuna
