#include <lacuna/patches/groups/spectrum.h>

#include <lacuna/linalg/dense_svd.h>
#include <lacuna/patches/groups/group_weight.h>

#include <cmath>

namespace lacuna::patches {
namespace {

Voxel cornerUnder(Voxel point, const Box& bounds, Voxel patch) {
    return bounds.corners(patch).nearest(point - patch / 2);
}

} // namespace

Box groupArea(const Extent& extent, Voxel point, const Grouping& grouping) {
    const Box whole = boxOf(extent);
    return boxAt(cornerUnder(point, whole, grouping.patch), grouping.patch)
        .grown(grouping.radius)
        .within(whole);
}

PatchGroup groupSpectrum(const Field& field, const Box& area, Voxel point, const Grouping& grouping,
                         double scale) {
    Tile tile;
    tile.load(field, field.bounds());
    Footprint footprint;
    footprint.set(tile, grouping.patch);
    Matcher matcher;
    const Group& group =
        matcher.match(tile, footprint, grouping, cornerUnder(point, area, grouping.patch) - area.low);
    GroupWeigher weigher;
    weigher.load(tile, group, footprint.shape());

    PatchGroup spectrum;
    for (const int offset : group.offsets)
        spectrum.patches.push_back(boxAt(area.low + tile.voxelAt(offset), grouping.patch));

    const int count = static_cast<int>(group.offsets.size());
    linalg::Matrix patches(grouping.order(), count * tile.channels());
    for (int column = 0; column < patches.cols(); ++column) {
        const float* const patch =
            weigher.patches(column / count) + column % count * rowWidth(grouping.order());
        const double factor = scale * std::sqrt(group.weights[column % count] / tile.channels());
        patches.col(column) =
            factor * Eigen::Map<const Eigen::VectorXf>(patch, patches.rows()).cast<double>();
    }
    const linalg::Vector values = linalg::singularValuesOf(std::move(patches));
    spectrum.singularValues.assign(values.begin(), values.end());
    // What is left of an exact zero after centring in single precision.
    std::erase_if(spectrum.singularValues, [scale](double value) { return value < 1e-5 * scale; });
    return spectrum;
}

} // namespace lacuna::patches
