#pragma once

// The inner loops of Sampling's products, for the sources of this folder only.

#include <cstddef>
#include <cstdint>

namespace lacuna::linalg {

/// The rows and columns of a tile.
constexpr int tileSide = 128;
/// The doubles in a cache line, and in the widest vector.
constexpr int lineLength = 8;

/// One tile's share of a product with a dense block. The block and the sum are stored row after row, so that
/// an entry of the tile scales one row and adds it to another.
struct TileProduct {
    /// Where each of the tile's columns starts in `offsets` and `values`, and where the last one ends.
    const std::size_t* starts;
    int columns;
    /// column * tileSide + row.
    const std::uint16_t* offsets;
    const double* values;
    bool transposed;

    const double* block;
    double* sum;
    /// The length of a row of both, a multiple of lineLength. Rows start on cache lines.
    std::ptrdiff_t width;
};

/// sum += tile block, or tile' block, in the widest vectors that the processor has.
void accumulate(const TileProduct& product);

} // namespace lacuna::linalg
