#include <lacuna/patches/groups/spectrum.h>

#include <lacuna/linalg/dense_svd.h>
#include <lacuna/patches/groups/group_weight.h>

#include <cmath>

namespace lacuna::patches {
namespace {

Point cornerUnder(Point point, const Rect& bounds, int size) {
    return {std::clamp(point.x - size / 2, bounds.left, bounds.right - size),
            std::clamp(point.y - size / 2, bounds.top, bounds.bottom - size)};
}

} // namespace

Rect groupArea(const Extent& extent, Point point, const Grouping& grouping) {
    const Rect picture{0, 0, extent.width, extent.height};
    const int size = grouping.patchSize;
    const Point corner = cornerUnder(point, picture, size);
    return Rect{corner.x, corner.y, corner.x + size, corner.y + size}.grown(grouping.radius).within(picture);
}

LocalSpectrum groupSpectrum(const Field& field, const Rect& area, Point point, const Grouping& grouping,
                            double scale) {
    const int size = grouping.patchSize;
    const Point corner = cornerUnder(point, area, size);
    Tile tile;
    tile.load(field, field.bounds());
    Matcher matcher;
    const Group& group = matcher.match(tile, grouping, {corner.x - area.left, corner.y - area.top});
    GroupWeigher weigher;
    weigher.load(tile, group, size);

    LocalSpectrum spectrum{.patchSize = size};
    for (const int offset : group.offsets)
        spectrum.corners.push_back({area.left + offset % tile.stride(), area.top + offset / tile.stride()});

    const int count = static_cast<int>(group.offsets.size());
    linalg::Matrix patches(size * size, count * tile.channels());
    for (int column = 0; column < patches.columns(); ++column) {
        const float* const patch = weigher.patches(column / count) + column % count * rowWidth(size);
        const double factor = scale * std::sqrt(group.weights[column % count] / tile.channels());
        std::transform(patch, patch + patches.rows(), patches.column(column).begin(),
                       [factor](float value) { return factor * value; });
    }
    spectrum.singularValues = linalg::denseSvd(patches).values;
    // What is left of an exact zero after centring in single precision.
    std::erase_if(spectrum.singularValues, [scale](double value) { return value < 1e-5 * scale; });
    return spectrum;
}

} // namespace lacuna::patches
