#include <lacuna/patches/stages.h>

#include <lacuna/imaging/morphology.h>
#include <lacuna/noise/separation.h>
#include <lacuna/support/error.h>

namespace lacuna::patches {
namespace {

using Fill = Stages::Fill;
using Denoising = Stages::Denoising;

/// With more of the pixels missing, a fill that took the known ones for exact would be mostly their noise.
constexpr double denseShare = 0.15;

bool isNoisy(const InverseProblem& problem) {
    return problem.noise && (problem.noise->sigma > 0 || problem.noise->outlierRate > 0);
}

bool canSolve(const Stages& stages, const InverseProblem& problem) {
    if (!isNoisy(problem))
        return stages.denoising == Denoising::None &&
               (stages.fill == Fill::Regions ||
                (stages.fill == Fill::Sites && !problem.noise && !problem.image.extent().isVolume()));
    if (stages.denoising == Denoising::Guided && !problem.isPhotograph)
        return false;
    return stages.fill == Fill::Joint ||
           (problem.noise->outlierRate == 0 && stages.denoising != Denoising::None &&
            (stages.fill == Fill::Regions || (stages.fill == Fill::None && !marksAny(problem.missing))));
}

} // namespace

Stages planStages(const InverseProblem& problem, const Parameters& parameters) {
    if (!isNoisy(problem))
        return {problem.noise || problem.image.extent().isVolume() ? Fill::Regions : Fill::Sites};
    // Only the IRLS iterations have a use for these two.
    if (parameters.real("p") > 0 || parameters.real("smoothing") > 0)
        return {Fill::Joint};
    const NoiseLevel& noise = *problem.noise;
    const double gaps =
        static_cast<double>(countMissing(problem.missing)) / static_cast<double>(problem.missing.size());
    if (noise.outlierRate > 0 || gaps > denseShare)
        return {Fill::Joint, Denoising::Groups};
    const bool guided =
        problem.noiseIsEstimate && problem.isPhotograph && !noise.rician && !noise::isFine(noise);
    return {gaps > 0 ? Fill::Regions : Fill::None, guided ? Denoising::Guided : Denoising::Groups};
}

Stages stagesOf(const InverseProblem& problem, const Parameters& parameters) {
    if (problem.stages && !canSolve(*problem.stages, problem))
        throw Error("the stages were planned for another problem");
    return problem.stages ? *problem.stages : planStages(problem, parameters);
}

} // namespace lacuna::patches
