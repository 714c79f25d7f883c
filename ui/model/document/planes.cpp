#include "ui/model/document/planes.h"

#include "ui/support/text.h"

#include <lacuna/imaging/box.h>

#include <QObject>

#include <cmath>

namespace lacuna::ui {
namespace {

/// The volume's axes that run across and down a slice as it is shown, and whether each runs backwards.
struct Directions {
    std::array<int, 2> axes;
    std::array<bool, 2> mirrored;
};

Directions directionsOf(const Image& volume, Axis axis) {
    const Turn turn = uprightTurn(volume.metadata(), axis);
    const std::array<int, 3> axes = sliceAxes(axis);
    return {{axes[turn.transpose ? 1 : 0], axes[turn.transpose ? 0 : 1]}, {turn.mirrorX, turn.mirrorY}};
}

int nearestSlice(const Image& volume, SlicePlace slice) {
    return std::min(slice.index, sliceCount(volume.extent(), slice.axis) - 1);
}

} // namespace

SlicePlace sliceThrough(Voxel voxel, Axis axis) {
    return {axis, voxel[static_cast<int>(axis)]};
}

std::array<Axis, 3> axesInOrder(const Image& volume) {
    std::array axes{Axis::Z, Axis::Y, Axis::X};
    // Their names are in that order in the alphabet too.
    std::ranges::stable_sort(axes, std::less(), [&](Axis axis) { return sliceLabels(volume, axis).plane; });
    return axes;
}

QString planeName(const Image& volume, Axis axis) {
    const QString plane = qt(sliceLabels(volume, axis).plane);
    return plane.isEmpty() ? QObject::tr("Across %1").arg(qt(toString(axis))) : capitalised(plane);
}

Vector3 positionInVolume(const Image& volume, SlicePlace slice, const QPointF& position) {
    const auto [axes, mirrored] = directionsOf(volume, slice.axis);
    Vector3 place;
    place.fill(slice.index + 0.5);
    for (const int i : {0, 1}) {
        const double along = i == 0 ? position.x() : position.y();
        place.at(axes.at(i)) = mirrored.at(i) ? sidesOf(volume.extent())[axes.at(i)] - along : along;
    }
    return place;
}

Voxel voxelAt(const Image& volume, SlicePlace slice, Point pixel) {
    const Vector3 place = positionInVolume(volume, slice, {pixel.x + 0.5, pixel.y + 0.5});
    return eachAxis([&](int axis) { return static_cast<int>(std::floor(place.at(axis))); });
}

Point pixelOf(const Image& volume, Axis axis, Voxel voxel) {
    const Directions directions = directionsOf(volume, axis);
    const auto along = [&](int i) {
        const int of = directions.axes.at(i);
        return directions.mirrored.at(i) ? sidesOf(volume.extent())[of] - 1 - voxel[of] : voxel[of];
    };
    return {along(0), along(1)};
}

PatchGroup groupInSlice(const PatchGroup& group, const Image& volume, SlicePlace slice) {
    const int across = static_cast<int>(slice.axis);
    PatchGroup cut;
    for (const Box& patch : group.patches) {
        if (slice.index < patch.low[across] || slice.index >= patch.high[across])
            continue;
        const Point first = pixelOf(volume, slice.axis, patch.low);
        const Point last = pixelOf(volume, slice.axis, patch.high - cube(1));
        cut.patches.push_back(boxAt({first.x, first.y, 0}).joined(boxAt({last.x, last.y, 0})));
    }
    return cut;
}

ImagePtr sliceOf(const ImagePtr& image, SlicePlace slice) {
    if (!image || !image->extent().isVolume())
        return image;
    return std::make_shared<const Image>(extractSlice(*image, slice.axis, nearestSlice(*image, slice)));
}

MaskPtr sliceOf(const MaskPtr& mask, const Image& image, SlicePlace slice) {
    if (!mask || !mask->extent().isVolume())
        return mask;
    return std::make_shared<const Mask>(extractSlice(*mask, image, slice.axis, nearestSlice(image, slice)));
}

std::array<double, 3> millimetresOf(const Image& volume) {
    // NIfTI's codes for no unit, metres, millimetres and micrometres.
    constexpr std::array factors{1.0, 1000.0, 1.0, 0.001};
    const Metadata& metadata = volume.metadata();
    std::array<double, 3> sides = metadata.spacing;
    for (double& side : sides)
        side *= metadata.nifti ? factors.at(metadata.nifti->units & 3) : 1;
    return sides;
}

} // namespace lacuna::ui
