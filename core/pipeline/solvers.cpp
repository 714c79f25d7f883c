#include <lacuna/pipeline/solvers.h>

#include <lacuna/patches/patches.h>
#include <lacuna/support/error.h>
#include <lacuna/support/text.h>

#include <fmt/core.h>

namespace lacuna {

// Each is defined in the file of its method, under solvers/papers or solvers/baselines.
Solver spgSolver();
Solver smajorSolver();
Solver ts1S1Solver();
Solver ts1S2Solver();
Solver irsvm1Solver();
Solver irsvm2Solver();
Solver npgSolver();
Solver svtSolver();
Solver apgSolver();
Solver fpcaSolver();
Solver sirlsSolver();
Solver iruclSolver();
Solver lmafitSolver();
Solver vbmfL1Solver();
Solver ihtSolver();
Solver optspaceSolver();
Solver teleaSolver();

const std::vector<Solver>& allSolvers() {
    static const std::vector<Solver> solvers = [] {
        std::vector<Solver> all;
        const auto add = [&](SolverGroup group, std::initializer_list<Solver (*)()> declarations) {
            for (const auto declare : declarations)
                all.emplace_back(declare()).group = group;
        };
        add(SolverGroup::Default, {patchesSolver});
        add(SolverGroup::Papers,
            {spgSolver, smajorSolver, ts1S1Solver, ts1S2Solver, irsvm1Solver, irsvm2Solver, npgSolver});
        add(SolverGroup::Baselines, {svtSolver, apgSolver, fpcaSolver, sirlsSolver, iruclSolver, lmafitSolver,
                                     vbmfL1Solver, ihtSolver, optspaceSolver, teleaSolver});
        return all;
    }();
    return solvers;
}

const Solver& findSolver(std::string_view id) {
    std::vector<std::string> ids;
    for (const Solver& solver : allSolvers()) {
        if (solver.id == id)
            return solver;
        ids.push_back(solver.id);
    }
    throw UsageError(fmt::format("there is no solver '{}'; use {}", id, alternatives(ids)));
}

} // namespace lacuna
