#pragma once

#include <lacuna/imaging/image.h>

#include <array>
#include <string>
#include <string_view>

namespace lacuna {

/// One of a volume's own three axes.
enum class Axis { X, Y, Z };

/// "x", "y" or "z".
std::string_view toString(Axis axis);
/// Throws UsageError for any other name.
Axis parseAxis(std::string_view name);

/// 1 along z for a 2-D image.
int sliceCount(const Extent& extent, Axis axis);

/// A slice across `axis` as a 2-D image, the right way up, with the spacing of its own x and y.
/// Throws Error if there is no such slice.
Image extractSlice(const Image& volume, Axis axis, int index);
/// The same slice of a mask that has the extent of `volume`.
Mask extractSlice(const Mask& mask, const Image& volume, Axis axis, int index);

/// The inverses of extractSlice. Different slices of one volume may be inserted concurrently.
void insertSlice(Image& volume, Axis axis, int index, const Image& slice);
void insertSlice(Mask& mask, const Image& volume, Axis axis, int index, const Mask& slice);

/// The two axes that lie in a slice, in the file's order, and then the one that it goes across.
std::array<int, 3> sliceAxes(Axis axis);

/// What extractSlice does to a slice whose two axes are in the file's order.
Turn uprightTurn(const Metadata& volume, Axis axis);

/// `other`, which is a mask or a reference from another file, rearranged so that its samples fit those of
/// `image`. The pages of a picture stack fit the slices across z as they are shown, a NumPy array is indexed
/// as `image` is in a .npy file, and anything else fits voxel by voxel.
Image inAxesOf(const Image& other, const Image& image);

/// How the slices across an axis lie in the body. All are empty if the file gives no orientation.
struct SliceLabels {
    std::string plane; ///< "axial", "coronal" or "sagittal"
    std::string left;  ///< "L", "R", "A", "P", "S" or "I", as are the other edges
    std::string right;
    std::string top;
    std::string bottom;
};
SliceLabels sliceLabels(const Image& volume, Axis axis);

} // namespace lacuna
