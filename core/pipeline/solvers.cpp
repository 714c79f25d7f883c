#include <lacuna/pipeline/solvers.h>

#include <lacuna/patches/patches.h>
#include <lacuna/solvers/registry.h>
#include <lacuna/support/error.h>
#include <lacuna/support/text.h>

#include <fmt/core.h>

namespace lacuna {

const std::vector<Solver>& allSolvers() {
    static const std::vector<Solver> solvers = [] {
        std::vector<Solver> all = publishedSolvers();
        all.insert(all.begin(), patchesSolver());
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
