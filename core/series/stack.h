#pragma once

#include <lacuna/imaging/box.h>
#include <lacuna/linalg/matrix.h>

// A series as a Casorati matrix, with a row for each frame and a column for each voxel.

namespace lacuna::series {

using linalg::Index;
using linalg::Matrix;
using linalg::Vector;

struct Stack {
    Extent extent;
    Eigen::MatrixXf values;

    Index frames() const { return values.rows(); }
    Index voxels() const { return values.cols(); }
    Index indexOf(Voxel at) const { return (Index{at.z} * extent.height + at.y) * extent.width + at.x; }
    Grid<float> row(Index frame) const;
    void setRow(Index frame, const Grid<float>& grid);
};

/// Calls visit(first, count) for runs of voxels, on all threads. Like all of this folder, it throws
/// linalg::Interrupted on a cancel.
void forChunks(Index voxels, const std::stop_token& stop, const std::function<void(Index, Index)>& visit);

/// The eigenvectors of the frames' second moments over the marked voxels, strongest first.
struct Components {
    Matrix axes;
    /// The mean square of each.
    Vector powers;
};
Components principalComponents(const Stack& stack, const Mask& live, const std::stop_token& stop);

/// Multiplies each voxel's time course by a square matrix.
void turn(Stack& stack, const Matrix& by, const std::stop_token& stop);

/// Blocks of a few hundred voxels that cover the extent once. Along each axis whose bit is set in `shift`,
/// they lie half a block further on. It is empty if that would only repeat another shift.
std::vector<Box> blocksOf(const Extent& extent, int shift);
inline constexpr int blockShifts = 8;

/// A block of that size, as nearly centred on the voxel as the extent allows.
Box blockAround(const Extent& extent, Voxel centre);

/// The marked voxels of a box.
std::vector<Voxel> liveVoxels(const Mask& live, const Box& box);

/// Their columns, from row `first` on.
Matrix gather(const Stack& stack, const std::vector<Voxel>& voxels, Index first = 0);

} // namespace lacuna::series
