#include <lacuna/pipeline/solvers.h>

#include <lacuna/pipeline/diagnosis.h>
#include <lacuna/pipeline/layout.h>
#include <lacuna/pipeline/registry.h>
#include <lacuna/solvers/repairs.h>

namespace lacuna {
namespace {

Solution solveWith(const SolverSpec& spec, const Problem& problem, const Parameters& parameters,
                   const Observer& observer, const std::stop_token& stop) {
    const Voxel centre = sidesOf(problem.image.extent()) / 2;
    const Point point = problem.probe.value_or(Point{centre.x, centre.y});
    const auto tell = [&](const RunEvent& event) {
        if (event.kind == RunEvent::Kind::Start && problem.onStart)
            problem.onStart(event.estimate);
        if (event.kind == RunEvent::Kind::Progress && problem.onProgress)
            problem.onProgress(event.progress);
        if (event.kind == RunEvent::Kind::Iteration && observer)
            observer(event.point.record, event.estimate);
    };
    return spec.solve({.image = problem.image,
                       .missing = problem.missing,
                       .noise = problem.noise,
                       .noiseIsEstimate = problem.noiseIsEstimate,
                       .source = problem.source,
                       .probe = Voxel{point.x, point.y, problem.probeDepth.value_or(centre.z)},
                       .fills = problem.repairs},
                      parameters, tell, stop);
}

LocalSpectrum localSpectrumOf(PatchGroup group) {
    LocalSpectrum spectrum{std::move(group.singularValues)};
    for (const Box& patch : group.patches) {
        spectrum.corners.push_back({patch.low.x, patch.low.y});
        spectrum.cornerDepths.push_back(patch.low.z);
        spectrum.patch = patch.extent();
        spectrum.patchSize = spectrum.patch.width;
    }
    return spectrum;
}

/// It refers to `spec`, which is in the registry.
Solver solverOf(const SolverSpec& spec) {
    Solver solver{.id = spec.id,
                  .label = spec.label,
                  .help = spec.help,
                  .parameters = spec.parameters,
                  .solve = std::bind_front(solveWith, std::cref(spec)),
                  .wholeMatrix = spec.traits.wholeMatrix,
                  .group = spec.group,
                  .checkTogether = spec.checkTogether,
                  .marksOutliers = spec.traits.marksOutliers,
                  .takesSource = spec.traits.takesSource,
                  .keepsKnown = spec.traits.keepsKnown};
    if (spec.preset) {
        solver.preset = [&spec](Quality quality) { return spec.preset(quality, false); };
        solver.scanDefaults = spec.preset(Quality::Balanced, true);
        for (const auto& [name, value] : spec.preset(Quality::Balanced, false))
            solver.scanDefaults.erase(name);
    }
    if (spec.spectrumAt) {
        solver.spectrumAtVoxel = [&spec](const Image& image, Voxel at, const Parameters& parameters) {
            return localSpectrumOf(spec.spectrumAt(image, at, parameters));
        };
        solver.spectrumAt = [&spec](const Image& image, Point at, const Parameters& parameters) {
            return localSpectrumOf(spec.spectrumAt(image, {at.x, at.y, 0}, parameters));
        };
    }
    if (spec.traits.takesVolumes) {
        solver.planVolume = [](const Image& volume, const Mask& missing, Axis axis,
                               const Parameters& parameters) {
            const Dimensions chosen = chooseDimensions(volume, missing, axis, parameters);
            return VolumePlan{chosen.three, chosen.reason};
        };
    }
    if (spec.traits.modelsNoise)
        solver.rician = ricianOf;
    return solver;
}

} // namespace

const std::vector<Solver>& allSolvers() {
    static const std::vector<Solver> solvers = [] {
        std::vector<Solver> all;
        std::ranges::transform(solverSpecs(), std::back_inserter(all), solverOf);
        return all;
    }();
    return solvers;
}

const Solver& findSolver(std::string_view id) {
    return allSolvers()[&solverSpec(id) - solverSpecs().data()];
}

Parameters resolveParameters(const Solver& solver, const ParameterValues& overrides, Quality quality) {
    const auto preset = [&](Quality asked, bool) {
        return solver.preset ? solver.preset(asked) : ParameterValues();
    };
    return resolveParameters(SolverSpec{.id = solver.id,
                                        .parameters = solver.parameters,
                                        .preset = preset,
                                        .checkTogether = solver.checkTogether},
                             overrides, quality);
}

} // namespace lacuna
