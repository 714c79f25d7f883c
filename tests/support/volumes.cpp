#include "tests/support/volumes.h"

#include "tests/support/pictures.h"

#include <lacuna/io/image_file.h>

#include <cmath>

namespace lacuna::test {

Image brainPart(const Box& box, Voxel steps) {
    static const Image brain = readImage(samplePath("brain.nii.gz")).image;
    Plane values(extentOf(eachAxis([&](int axis) { return box.sides()[axis] / steps[axis]; })));
    forVoxels(boxOf(values.extent()), [&](Voxel at) {
        values(at) =
            brain.at(box.low.x + at.x * steps.x, box.low.y + at.y * steps.y, box.low.z + at.z * steps.z) /
            255;
    });
    Image part(values);
    part.metadata().spacing = {1.0 * steps.x, 1.0 * steps.y, 1.0 * steps.z};
    return part;
}

Mask ball(const Extent& extent, Voxel centre, double radius) {
    Mask mask(extent);
    forVoxels(boxOf(extent), [&](Voxel at) {
        mask(at) = std::hypot(at.x - centre.x, at.y - centre.y, at.z - centre.z) <= radius;
    });
    return mask;
}

} // namespace lacuna::test
