#include <lacuna/linalg/sampling.h>

#include <lacuna/linalg/blas.h>
#include <lacuna/linalg/interruption.h>
#include <lacuna/linalg/sparse_kernels.h>
#include <lacuna/support/parallel.h>

#include <algorithm>
#include <memory>

namespace lacuna::linalg {
namespace {

/// A matrix stored row after row, each padded with zeros to whole cache lines.
class PaddedRows {
public:
    PaddedRows(Index rows, Index columns)
        : width_((columns + lineLength - 1) / lineLength * lineLength), storage_(rows * width_ + lineLength) {
    }

    std::ptrdiff_t width() const { return width_; }
    double* row(int index) {
        void* start = storage_.data();
        std::size_t space = storage_.size() * sizeof(double);
        return static_cast<double*>(std::align(lineLength * sizeof(double), 0, start, space)) +
               index * width_;
    }

private:
    std::ptrdiff_t width_;
    std::vector<double> storage_;
};

} // namespace

Sampling::Sampling(int rows, int columns, const std::function<bool(int, int)>& contains)
    : rows_(rows), columns_(columns), tilesDown_((rows + tileSide - 1) / tileSide),
      tilesAcross_((columns + tileSide - 1) / tileSide) {
    for (int left = 0; left < columns; left += tileSide) {
        for (int top = 0; top < rows; top += tileSide) {
            Tile tile{
                top, left, std::min(tileSide, rows - top), std::min(tileSide, columns - left), {size()}};
            for (int j = 0; j < tile.width; ++j) {
                // A branch on a random mask would cost more than all the rest.
                std::size_t count = offsets_.size();
                offsets_.resize(count + tile.height);
                for (int i = 0; i < tile.height; ++i) {
                    offsets_[count] = static_cast<std::uint16_t>(j * tileSide + i);
                    count += static_cast<std::size_t>(contains(top + i, left + j));
                }
                offsets_.resize(count);
                tile.starts.push_back(size());
            }
            tiles_.push_back(std::move(tile));
        }
    }
}

Vector Sampling::gather(const std::function<double(int, int)>& entry) const {
    Vector values(size());
    for (const Tile& tile : tiles_) {
        for (std::size_t k = tile.starts.front(); k < tile.starts.back(); ++k)
            values[k] = entry(tile.top + offsets_[k] % tileSide, tile.left + offsets_[k] / tileSide);
    }
    return values;
}

// At the sampling ratios of images, BLAS forms a whole tile sooner than dot products would form its entries.
Vector Sampling::gather(const Matrix& left, const Matrix& right) const {
    if (left.cols() == 0)
        return Vector::Zero(static_cast<Index>(size()));
    Vector values(size());
    const SerialBlas serial;
    const std::stop_token stop = Interruptible::tokenFor(2.0 * rows_ * static_cast<double>(right.size()));
    parallelFor(tiles_.size(), [&](std::size_t index) {
        throwIfStopped(stop);
        thread_local Matrix buffer(tileSide, tileSide);
        const double* dense = buffer.data();
        const Tile& tile = tiles_[index];
        buffer.topLeftCorner(tile.height, tile.width).noalias() =
            left.middleRows(tile.top, tile.height) * right.middleRows(tile.left, tile.width).transpose();
        for (std::size_t k = tile.starts.front(); k < tile.starts.back(); ++k)
            values[k] = dense[offsets_[k]];
    });
    return values;
}

Vector Sampling::gather(const LowRank& matrix) const {
    return gather(scaleColumns(matrix.u, matrix.values), matrix.v);
}

Matrix Sampling::multiply(const Vector& values, const Matrix& block) const {
    return apply(values, block, false);
}

Matrix Sampling::multiplyTransposed(const Vector& values, const Matrix& block) const {
    return apply(values, block, true);
}

Matrix Sampling::apply(const Vector& values, const Matrix& block, bool transposed) const {
    Matrix result(transposed ? columns_ : rows_, block.cols());
    if (block.cols() == 0)
        return result;
    PaddedRows input(block.rows(), block.cols());
    const Index width = input.width();
    const SerialBlas serial;
    copyTransposed(block.data(), block.rows(), block.cols(), block.rows(), input.row(0), width);
    const std::stop_token stop = Interruptible::tokenFor(2.0 * static_cast<double>(size() * width));
    // Each thread sums a band of the result's rows, over the tiles that reach it.
    parallelFor(transposed ? tilesAcross_ : tilesDown_, [&](std::size_t band) {
        const int first = static_cast<int>(band) * tileSide;
        PaddedRows sum(tileSide, block.cols());
        for (std::size_t other = 0; other < (transposed ? tilesDown_ : tilesAcross_); ++other) {
            throwIfStopped(stop);
            const Tile& tile = tiles_[transposed ? band * tilesDown_ + other : other * tilesDown_ + band];
            accumulate({tile.starts.data(), tile.width, offsets_.data(), values.data(), transposed,
                        input.row(transposed ? tile.top : tile.left), sum.row(0), width});
        }
        copyTransposed(sum.row(0), block.cols(), std::min<Index>(tileSide, result.rows() - first), width,
                       &result(first, 0), result.rows());
    });
    return result;
}

Matrix Sampling::toDense(const Vector& values) const {
    Matrix result = Matrix::Zero(rows_, columns_);
    for (const Tile& tile : tiles_) {
        for (std::size_t k = tile.starts.front(); k < tile.starts.back(); ++k)
            result(tile.top + offsets_[k] % tileSide, tile.left + offsets_[k] / tileSide) = values[k];
    }
    return result;
}

} // namespace lacuna::linalg
