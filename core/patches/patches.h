#pragma once

#include <lacuna/solvers/solver.h>

namespace lacuna {

/// Low rank over groups of similar patches: the default solver.
Solver patchesSolver();

} // namespace lacuna
