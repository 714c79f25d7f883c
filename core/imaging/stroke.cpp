#include <lacuna/imaging/stroke.h>

#include <lacuna/imaging/geometry.h>

#include <cmath>

namespace lacuna {
namespace {

int cellOf(double position) {
    // Within the range of an int.
    constexpr double farthest = 1e9;
    return static_cast<int>(std::floor(std::clamp(position, -farthest, farthest)));
}

} // namespace

Box boundsOf(const Stroke& stroke) {
    return {eachAxis([&](int axis) {
                return cellOf(std::min(stroke.from[axis], stroke.to[axis]) - stroke.radii[axis]);
            }),
            eachAxis([&](int axis) {
                return cellOf(std::max(stroke.from[axis], stroke.to[axis]) + stroke.radii[axis]) + 1;
            })};
}

std::size_t paint(Mask& mask, const Stroke& stroke, bool missing) {
    // In these units the brush is the unit ball and the path starts at the origin.
    const auto scaled = [&](const Vector3& point) -> Eigen::Vector3d {
        return (mapped(point) - mapped(stroke.from)).cwiseQuotient(mapped(stroke.radii));
    };
    const Eigen::Vector3d end = scaled(stroke.to);
    const double squaredLength = std::max(end.squaredNorm(), 1e-12);
    // The finest brush can pass between the centres, but a click must always mark something.
    const Voxel under = eachAxis([&](int axis) { return cellOf(stroke.to[axis]); });
    std::size_t changed = 0;
    forVoxels(boundsOf(stroke).within(boxOf(mask.extent())), [&](Voxel at) {
        const Eigen::Vector3d centre = scaled({at.x + 0.5, at.y + 0.5, at.z + 0.5});
        const double along = std::clamp(centre.dot(end) / squaredLength, 0.0, 1.0);
        if ((centre - along * end).squaredNorm() > 1 && at != under)
            return;
        changed += (mask(at) != 0) != missing ? 1 : 0;
        mask(at) = missing;
    });
    return changed;
}

} // namespace lacuna
