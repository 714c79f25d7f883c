#include <lacuna/pipeline/registry.h>

#include <lacuna/patches/patches.h>
#include <lacuna/pipeline/outside.h>
#include <lacuna/support/error.h>
#include <lacuna/support/text.h>

#include <fmt/format.h>

namespace lacuna {

// Each is defined in the file of its method, under solvers/papers or solvers/baselines.
SolverSpec spgSolver();
SolverSpec smajorSolver();
SolverSpec ts1S1Solver();
SolverSpec ts1S2Solver();
SolverSpec irsvm1Solver();
SolverSpec irsvm2Solver();
SolverSpec npgSolver();
SolverSpec svtSolver();
SolverSpec apgSolver();
SolverSpec fpcaSolver();
SolverSpec sirlsSolver();
SolverSpec iruclSolver();
SolverSpec lmafitSolver();
SolverSpec vbmfL1Solver();
SolverSpec ihtSolver();
SolverSpec optspaceSolver();
SolverSpec ppcaSolver();
SolverSpec teleaSolver();

namespace {

SolverSpec withPreconditions(SolverSpec spec) {
    spec.solve = [solve = std::move(spec.solve), id = spec.id, takesVolumes = spec.traits.takesVolumes](
                     const InverseProblem& problem, const Parameters& parameters, const RunObserver& observer,
                     const std::stop_token& stop) {
        const Extent& extent = problem.image.extent();
        for (const Mask* mask : {&problem.missing, problem.source}) {
            if (mask != nullptr && mask->extent() != extent)
                throw Error(fmt::format("a mask is {} but the image is {}", toString(mask->extent()),
                                        toString(extent)));
        }
        if (extent.isVolume() && !takesVolumes)
            throw Error(id + " takes a picture or one slice, not a volume");
        requireObserved(problem.missing);
        return solve(problem, parameters, observer, stop);
    };
    return spec;
}

} // namespace

const std::vector<SolverSpec>& solverSpecs() {
    static const std::vector<SolverSpec> solvers = [] {
        std::vector<SolverSpec> all;
        const auto add = [&](SolverGroup group, std::initializer_list<SolverSpec (*)()> declarations) {
            for (const auto declare : declarations)
                all.emplace_back(withPreconditions(declare())).group = group;
        };
        add(SolverGroup::Default, {patchesSolver});
        add(SolverGroup::Papers,
            {spgSolver, smajorSolver, ts1S1Solver, ts1S2Solver, irsvm1Solver, irsvm2Solver, npgSolver});
        add(SolverGroup::Baselines, {svtSolver, apgSolver, fpcaSolver, sirlsSolver, iruclSolver, lmafitSolver,
                                     vbmfL1Solver, ihtSolver, optspaceSolver, teleaSolver, ppcaSolver});
        return all;
    }();
    return solvers;
}

const SolverSpec& solverSpec(std::string_view id) {
    std::vector<std::string> ids;
    for (const SolverSpec& solver : solverSpecs()) {
        if (solver.id == id)
            return solver;
        ids.push_back(solver.id);
    }
    throw UsageError(fmt::format("there is no solver '{}'; use {}", id, alternatives(ids)));
}

} // namespace lacuna
