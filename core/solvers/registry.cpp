#include <lacuna/solvers/registry.h>

namespace lacuna {

// Each is defined in the file of its method.
Solver spgSolver();
Solver teleaSolver();

std::vector<Solver> publishedSolvers() {
    return {spgSolver(), teleaSolver()};
}

} // namespace lacuna
