#include <lacuna/solvers/registry.h>

namespace lacuna {

// Each is defined in the file of its method.
Solver spgSolver();
Solver smajorSolver();
Solver ts1S1Solver();
Solver ts1S2Solver();
Solver irsvm1Solver();
Solver irsvm2Solver();
Solver npgSolver();
Solver svtSolver();
Solver apgSolver();
Solver teleaSolver();

std::vector<Solver> publishedSolvers() {
    return {spgSolver(),    smajorSolver(), ts1S1Solver(), ts1S2Solver(), irsvm1Solver(),
            irsvm2Solver(), npgSolver(),    svtSolver(),   apgSolver(),   teleaSolver()};
}

} // namespace lacuna
