#include <lacuna/linalg/sampling.h>

#include <lacuna/linalg/blas.h>
#include <lacuna/support/parallel.h>

namespace lacuna::linalg {
namespace {

/// A tile of doubles fits in the second-level cache.
constexpr int side = 128;

double* tileBuffer() {
    thread_local Vector buffer(static_cast<std::size_t>(side) * side);
    return buffer.data();
}

} // namespace

Sampling::Sampling(int rows, int columns, const std::function<bool(int, int)>& contains)
    : rows_(rows), columns_(columns), tilesDown_((rows + side - 1) / side),
      tilesAcross_((columns + side - 1) / side) {
    for (int left = 0; left < columns; left += side) {
        for (int top = 0; top < rows; top += side) {
            Tile tile{top, left, std::min(side, rows - top), std::min(side, columns - left), size(), 0};
            for (int j = 0; j < tile.width; ++j) {
                for (int i = 0; i < tile.height; ++i) {
                    if (contains(top + i, left + j))
                        offsets_.push_back(static_cast<std::uint16_t>(j * side + i));
                }
            }
            tile.end = size();
            tiles_.push_back(tile);
        }
    }
}

Vector Sampling::gather(const std::function<double(int, int)>& entry) const {
    Vector values(size());
    for (const Tile& tile : tiles_) {
        for (std::size_t k = tile.begin; k < tile.end; ++k)
            values[k] = entry(tile.top + offsets_[k] % side, tile.left + offsets_[k] / side);
    }
    return values;
}

Vector Sampling::gather(const LowRank& matrix) const {
    Vector values(size());
    if (matrix.rank() == 0)
        return values;
    const Matrix scaled = scaleColumns(matrix.u, matrix.values);
    parallelFor(tiles_.size(), [&](std::size_t index) {
        const Tile& tile = tiles_[index];
        double* dense = tileBuffer();
        gemm(scaled.view().rowRange(tile.top, tile.height),
             matrix.v.transposed().columnRange(tile.left, tile.width), 0, dense, side);
        for (std::size_t k = tile.begin; k < tile.end; ++k)
            values[k] = dense[offsets_[k]];
    });
    return values;
}

View Sampling::spread(const Tile& tile, std::span<const double> values) const {
    double* dense = tileBuffer();
    std::fill_n(dense, side * tile.width, 0.0);
    for (std::size_t k = tile.begin; k < tile.end; ++k)
        dense[offsets_[k]] = values[k];
    return {dense, tile.height, tile.width, side};
}

Matrix Sampling::multiply(std::span<const double> values, const Matrix& block) const {
    Matrix result(rows_, block.columns());
    parallelFor(block.columns() == 0 ? 0 : tilesDown_, [&](std::size_t down) {
        for (std::size_t across = 0; across < tilesAcross_; ++across) {
            const Tile& tile = tiles_[across * tilesDown_ + down];
            gemm(spread(tile, values), block.view().rowRange(tile.left, tile.width), 1, &result(tile.top, 0),
                 rows_);
        }
    });
    return result;
}

Matrix Sampling::multiplyTransposed(std::span<const double> values, const Matrix& block) const {
    Matrix result(columns_, block.columns());
    parallelFor(block.columns() == 0 ? 0 : tilesAcross_, [&](std::size_t across) {
        for (const Tile& tile : std::span(tiles_).subspan(across * tilesDown_, tilesDown_))
            gemm(spread(tile, values).transposed(), block.view().rowRange(tile.top, tile.height), 1,
                 &result(tile.left, 0), columns_);
    });
    return result;
}

Matrix Sampling::toDense(std::span<const double> values) const {
    Matrix result(rows_, columns_);
    for (const Tile& tile : tiles_) {
        for (std::size_t k = tile.begin; k < tile.end; ++k)
            result(tile.top + offsets_[k] % side, tile.left + offsets_[k] / side) = values[k];
    }
    return result;
}

} // namespace lacuna::linalg
