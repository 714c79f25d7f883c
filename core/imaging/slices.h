#pragma once

#include <lacuna/imaging/image.h>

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
