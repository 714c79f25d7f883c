#include "ui/model/running/local_spectrum.h"

#include "ui/model/document/planes.h"

#include <lacuna/imaging/box.h>
#include <lacuna/imaging/value_range.h>
#include <lacuna/pipeline/layout.h>
#include <lacuna/pipeline/noise_image.h>
#include <lacuna/pipeline/registry.h>

namespace lacuna::ui {

PatchGroup spectrumIn(const Image& iterate, Voxel point, const RunRecord& run) {
    const SolverSpec& solver = solverSpec(run.recipe.solver);
    const Parameters parameters = resolveParameters(run.recipe);
    const Axis axis = run.recipe.axis;
    if (run.series && run.result.noiseMap) {
        const auto restored = [&](int frame, Voxel at) {
            return run.series->images[frame]->at(at.x, at.y, at.z);
        };
        const auto [record, block] = blockSpectrum(run.series->scenes, point, run.result.noise.value(),
                                                   *run.result.noiseMap, restored);
        return {record.singularValues, {block}, record.bounds[0].value};
    }
    if (!solver.spectrumAt || run.allFrames)
        return {};
    if (!iterate.extent().isVolume())
        return solver.spectrumAt(iterate, {point.x, point.y, 0}, parameters);
    if (solver.traits.takesVolumes &&
        chooseDimensions(*run.scene.damaged, *run.scene.missing, axis, parameters).three)
        return solver.spectrumAt(iterate, point, parameters);

    const SlicePlace slice = sliceThrough(point, axis);
    const Point pixel = pixelOf(iterate, axis, point);
    PatchGroup group = solver.spectrumAt(sliceOnScale(iterate, valueRange(iterate), axis, slice.index),
                                         {pixel.x, pixel.y, 0}, parameters);
    for (Box& patch : group.patches)
        patch = boxAt(voxelAt(iterate, slice, {patch.low.x, patch.low.y}))
                    .joined(boxAt(voxelAt(iterate, slice, {patch.high.x - 1, patch.high.y - 1})));
    return group;
}

} // namespace lacuna::ui
