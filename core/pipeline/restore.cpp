#include <lacuna/pipeline/restore.h>

#include <lacuna/imaging/display_window.h>
#include <lacuna/imaging/gaps.h>
#include <lacuna/imaging/metrics.h>
#include <lacuna/imaging/morphology.h>
#include <lacuna/imaging/value_range.h>
#include <lacuna/pipeline/diagnosis.h>
#include <lacuna/pipeline/outside.h>
#include <lacuna/pipeline/solvers.h>

namespace lacuna {
namespace {

/// As a share of the values that show, which a few stray ones do not stretch: about three steps of an 8-bit
/// picture, which the eye hardly sees.
constexpr double littleNoise = 0.012;

/// The scene is one of withStandIns().
Restoration solveScene(const Scene& scene, const Recipe& recipe, const Method& method, const Monitor& monitor,
                       const std::stop_token& stop) {
    const bool idle = recipe.denoise.mode == Denoise::Mode::Off && !marksAny(*scene.missing);

    Restoration result;
    if (scene.damaged->extent().isVolume())
        result = restoreVolume(scene, method, recipe.axis, monitor, stop);
    else if (scene.neighbour && method.solver.planVolume && !idle)
        result = restoreSlice(scene, method, monitor, stop);
    else
        result = restorePart({*scene.damaged,
                              *scene.missing,
                              scene.reference.get(),
                              {},
                              scene.outside.get(),
                              scene.source.get(),
                              isPhotograph(scene)},
                             method, monitor, stop);

    if (!result.image)
        result.image = scene.damaged;
    if (result.image->metadata().noData && result.summary.stopReason != StopReason::Cancelled) {
        Image image = *result.image;
        avoidNoData(image);
        result.image = std::make_shared<const Image>(std::move(image));
    }
    if (idle)
        result.notes = {"no pixel is missing and denoising is off, so the image is unchanged"};
    if (scene.source && !method.solver.takesSource)
        result.notes.push_back(method.solver.id +
                               " fills from the whole image, so the source area has no effect");
    if (result.noise && result.noise->rician && method.rician == Rician::Auto)
        result.notes.emplace_back("the noise is Rician, as in a magnitude image, so its bias in dark places "
                                  "was removed too (rician=off keeps it)");
    if (recipe.denoise.mode == Denoise::Mode::Auto && result.noise && result.noise->outlierRate == 0 &&
        result.summary.stopReason != StopReason::Cancelled) {
        if (result.noise->sigma == 0)
            result.notes.emplace_back("no noise was found, or the image is too small or too empty to tell");
        else if (result.noise->sigma * valueRange(*scene.damaged, scene.missing.get()).span() <
                 littleNoise * automaticWindow(*result.image).span())
            result.notes.emplace_back("little noise was found: " + describe(*result.noise));
    }
    if (scene.reference && result.summary.stopReason != StopReason::Cancelled) {
        const Image& image = *result.image;
        const Image& reference = *scene.reference;
        result.scores = {psnr(image, reference), ssim(image, reference), rmse(image, reference),
                         relativeError(image, reference)};
    }
    return result;
}

} // namespace

Method methodFor(const Scene& scene, const Recipe& recipe) {
    Method method{findSolver(recipe.solver),
                  resolveParameters(recipe, scene.neighbour || isScan(*scene.damaged)), recipe.denoise};
    method.rician = method.solver.rician ? method.solver.rician(method.parameters) : Rician::Off;
    method.pooled = scene.noise;
    return method;
}

Restoration restore(const Scene& scene, const Recipe& recipe, const Monitor& monitor,
                    const std::stop_token& stop) {
    validate(recipe);
    Restoration result =
        restoreInside(scene, recipe, monitor, [&](const Scene& inside, const Monitor& watcher) {
            return solveScene(inside, recipe, methodFor(scene, recipe), watcher, stop);
        });
    result.notes.insert(result.notes.end(), scene.notes.begin(), scene.notes.end());
    return result;
}

Restoration restore(const Inputs& inputs, const Recipe& recipe) {
    return restore(prepare(inputs, recipe), recipe);
}

} // namespace lacuna
