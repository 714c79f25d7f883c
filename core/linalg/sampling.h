#pragma once

#include <lacuna/linalg/low_rank.h>

#include <cstdint>
#include <functional>
#include <vector>

namespace lacuna::linalg {

/// A set of positions in a matrix. A sparse matrix on it is a vector with a value for each position.
///
/// Positions are kept tile by tile, so that a product works within the caches and a position takes two bytes.
class Sampling {
public:
    Sampling() = default;
    Sampling(int rows, int columns, const std::function<bool(int row, int column)>& contains);

    int rows() const { return rows_; }
    int columns() const { return columns_; }
    std::size_t size() const { return offsets_.size(); }

    /// The values at the positions of a matrix that is given by entry, which is called on this thread, or by
    /// its factors.
    Vector gather(const std::function<double(int row, int column)>& entry) const;
    Vector gather(const LowRank& matrix) const;
    /// The same for left right'.
    Vector gather(const Matrix& left, const Matrix& right) const;

    /// S block and S' block, where S is the sparse matrix of these values.
    Matrix multiply(const Vector& values, const Matrix& block) const;
    Matrix multiplyTransposed(const Vector& values, const Matrix& block) const;

    Matrix toDense(const Vector& values) const;

private:
    struct Tile {
        int top;
        int left;
        int height;
        int width;
        /// Where each of its columns starts in offsets_, and where the last one ends.
        std::vector<std::size_t> starts;
    };

    Matrix apply(const Vector& values, const Matrix& block, bool transposed) const;

    int rows_ = 0;
    int columns_ = 0;
    std::size_t tilesDown_ = 0;
    std::size_t tilesAcross_ = 0;
    /// Column after column, as are the offsets within a tile.
    std::vector<Tile> tiles_;
    std::vector<std::uint16_t> offsets_;
};

} // namespace lacuna::linalg
