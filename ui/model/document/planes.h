#pragma once

#include <lacuna/imaging/vector3.h>
#include <lacuna/pipeline/scene.h>
#include <lacuna/solvers/solver_spec.h>

#include <QPointF>
#include <QString>

// The way between a volume's voxels and the pixels of its slices, as they are shown.

namespace lacuna::ui {

struct SlicePlace {
    Axis axis = Axis::Z;
    int index = 0;

    bool operator==(const SlicePlace&) const = default;
};

SlicePlace sliceThrough(Voxel voxel, Axis axis);

/// The axes that axial, coronal and sagittal slices go across; without an orientation z, y and x.
std::array<Axis, 3> axesInOrder(const Image& volume);

/// "Axial", or "Across z".
QString planeName(const Image& volume, Axis axis);

/// A position in a slice's pixels, in voxels. It lies in the middle of the slice's thickness.
Vector3 positionInVolume(const Image& volume, SlicePlace slice, const QPointF& position);
Voxel voxelAt(const Image& volume, SlicePlace slice, Point pixel);
/// Where a voxel shows in the slices across `axis`.
Point pixelOf(const Image& volume, Axis axis, Voxel voxel);

/// The parts of a group's patches that a slice cuts through.
PatchGroup groupInSlice(const PatchGroup& group, const Image& volume, SlicePlace slice);

/// That slice of a volume, or the nearest that it has. A picture, or null, stays as it is.
ImagePtr sliceOf(const ImagePtr& image, SlicePlace slice);
/// The same for a mask of the image.
MaskPtr sliceOf(const MaskPtr& mask, const Image& image, SlicePlace slice);

/// The size of a voxel in millimetres. A file that names no unit is taken to mean those.
std::array<double, 3> millimetresOf(const Image& volume);

} // namespace lacuna::ui
