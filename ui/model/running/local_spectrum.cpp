#include "ui/model/running/local_spectrum.h"

#include "ui/model/document/planes.h"

#include <lacuna/imaging/box.h>
#include <lacuna/imaging/value_range.h>
#include <lacuna/pipeline/solvers.h>

namespace lacuna::ui {

LocalSpectrum spectrumIn(const Image& iterate, Voxel point, const RunRecord& run) {
    const Solver& solver = findSolver(run.recipe.solver);
    const Parameters parameters = resolveParameters(run.recipe);
    const Axis axis = run.recipe.axis;
    if (!solver.spectrumAt)
        return {};
    if (!iterate.extent().isVolume())
        return solver.spectrumAt(iterate, {point.x, point.y}, parameters);
    if (solver.planVolume &&
        solver.planVolume(*run.scene.damaged, *run.scene.missing, axis, parameters).threeDimensional)
        return solver.spectrumAtVoxel(iterate, point, parameters);

    const SlicePlace slice = sliceThrough(point, axis);
    LocalSpectrum group = solver.spectrumAt(sliceOnScale(iterate, valueRange(iterate), axis, slice.index),
                                            pixelOf(iterate, axis, point), parameters);
    const Extent square = group.patch;
    group.cornerDepths.clear();
    for (Point& corner : group.corners) {
        const Point last{corner.x + square.width - 1, corner.y + square.height - 1};
        const Box patch = boxAt(voxelAt(iterate, slice, corner)).joined(boxAt(voxelAt(iterate, slice, last)));
        corner = {patch.low.x, patch.low.y};
        group.cornerDepths.push_back(patch.low.z);
        group.patch = patch.extent();
    }
    return group;
}

} // namespace lacuna::ui
