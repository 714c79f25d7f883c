#pragma once

#include <lacuna/imaging/box.h>
#include <lacuna/imaging/image.h>

namespace lacuna::lesions {

/// The number of voxels along each axis that a length in millimetres spans. An image whose size is not known,
/// or that is much finer or coarser than a scan of a head, is taken to have voxels of about a millimetre.
Spacing inVoxels(const Image& image, double millimetres);

/// The voxels within that length of a marked one. It reaches at least the next voxel along the finest axis.
Mask within(const Mask& mask, const Image& image, double millimetres);

/// The smallest box that holds the marked voxels, grown by that length.
Box boxAround(const Mask& mask, const Image& image, double millimetres);

Grid<float> valuesIn(const Image& image, const Box& box);
Grid<float> weightsOf(const Mask& mask);

/// The mean of the marked voxels around each voxel. It looks as far as it must, from `millimetres` on.
Grid<float> levelOf(const Grid<float>& values, const Mask& marked, const Image& image, double millimetres);

} // namespace lacuna::lesions
