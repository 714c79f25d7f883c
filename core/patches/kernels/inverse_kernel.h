#pragma once

#include <lacuna/patches/kernels/vectors.h>

namespace lacuna::patches {
namespace {

/// The pivots that are swept at a time.
inline constexpr int block = 8;
inline constexpr int longestRow = largestPatch * largestPatch;

/// Writes `factor` times the transpose of a 4x4 block. The two may be the same block.
inline void transposeFour(const float* from, int fromWidth, float factor, float* to, int toWidth,
                          int rows = 4) {
    using Four = Floats<4>::Type;
    const auto row = [&](int i) { return factor * *reinterpret_cast<const Four*>(from + i * fromWidth); };
    const Four a = __builtin_shufflevector(row(0), row(1), 0, 4, 1, 5);
    const Four b = __builtin_shufflevector(row(0), row(1), 2, 6, 3, 7);
    const Four c = __builtin_shufflevector(row(2), row(3), 0, 4, 1, 5);
    const Four d = __builtin_shufflevector(row(2), row(3), 2, 6, 3, 7);
    const Four columns[4] = {
        __builtin_shufflevector(a, c, 0, 1, 4, 5), __builtin_shufflevector(a, c, 2, 3, 6, 7),
        __builtin_shufflevector(b, d, 0, 1, 4, 5), __builtin_shufflevector(b, d, 2, 3, 6, 7)};
    for (int i = 0; i < 4 && i < rows; ++i)
        *reinterpret_cast<Four*>(to + i * toWidth) = columns[i];
}

/// A block of pivots as L Λ Lᵀ. Its explicit inverse would square the rounding errors.
struct Pivots {
    float lower[block][block];
    float reciprocals[block];
    double determinant = 1;

    Pivots(const float* corner, int width) {
        float scaled[block][block];
#pragma GCC unroll 8
        for (int i = 0; i < block; ++i) {
#pragma GCC unroll 8
            for (int j = 0; j <= i; ++j) {
                float rest = corner[i * width + j];
#pragma GCC unroll 8
                for (int k = 0; k < j; ++k)
                    rest -= scaled[i][k] * lower[j][k];
                scaled[i][j] = rest;
                if (j == i)
                    reciprocals[i] = 1 / rest;
                lower[i][j] = rest * reciprocals[j];
            }
            determinant *= scaled[i][i];
        }
    }
};

/// Goodnight's sweep of the pivots from `first`, on the lower triangle. With D their block and P the rest of
/// their rows, D becomes -D⁻¹ and P becomes D⁻¹P, and all else loses PᵀD⁻¹P. Returns det D.
inline double sweep(float* matrix, int order, int width, int first) {
    alignas(64) float rows[block][longestRow];
    alignas(64) float reduced[block][longestRow];
    const Pivots pivots(matrix + first * width + first, width);
    const int after = first + block;
    for (int k = 0; k < block; ++k) {
        for (int column = 0; column < first; column += span)
            store(&rows[k][column], load(matrix + (first + k) * width + column));
        *reinterpret_cast<Floats<block>::Type*>(&rows[k][first]) = Floats<block>::Type{};
        rows[k][first + k] = -1;
        if (order % span != 0)
            *reinterpret_cast<Floats<block>::Type*>(&rows[k][order]) = Floats<block>::Type{};
    }
    for (int row = after; row < order; row += 4) {
        for (int k = 0; k < block; k += 4)
            transposeFour(matrix + row * width + first + k, width, 1, &rows[k][row], longestRow);
    }

    // From the right, since a column's update needs the reduced rows from there on.
    for (int column = (order - 1) / span * span; column >= 0; column -= span) {
        Vector parts[block];
#pragma GCC unroll 8
        for (int i = 0; i < block; ++i) {
            parts[i] = load(&rows[i][column]);
#pragma GCC unroll 8
            for (int j = 0; j < i; ++j)
                parts[i] -= pivots.lower[i][j] * parts[j];
            store(&reduced[i][column], parts[i]);
        }
#pragma GCC unroll 8
        for (int i = 0; i < block; ++i)
            parts[i] *= pivots.reciprocals[i];
        const auto update = [&](int begin, int end) {
            for (int row = begin; row < end; row += 4) {
                Vector sums[4];
#pragma GCC unroll 4
                for (int i = 0; i < 4; ++i)
                    sums[i] = load(matrix + (row + i) * width + column);
#pragma GCC unroll 32
                for (int i = 0; i < 4 * block; ++i)
                    sums[i % 4] -= reduced[i / 4][row + i % 4] * parts[i / 4];
#pragma GCC unroll 4
                for (int i = 0; i < 4; ++i)
                    store(matrix + (row + i) * width + column, sums[i]);
            }
        };
        if (column < first || column + span > after) {
            update(column / 4 * 4, first);
            update(column > after ? column : after, order);
        }
#pragma GCC unroll 8
        for (int i = block - 1; i >= 0; --i) {
#pragma GCC unroll 8
            for (int j = i + 1; j < block; ++j)
                parts[i] -= pivots.lower[j][i] * parts[j];
            store(matrix + (first + i) * width + column, parts[i]);
        }
    }
    for (int row = after; row < order; row += 4) {
        for (int k = 0; k < block; k += 4)
            transposeFour(matrix + (first + k) * width + row, width, 1, matrix + row * width + first + k,
                          width);
    }
    return pivots.determinant;
}

inline double invert(float* lower, int order, int width, float factor, float* result) {
    const int padded = (order + block - 1) / block * block;
    for (int row = order; row < padded; ++row) {
        __builtin_memset(lower + row * width, 0, width * sizeof(float));
        lower[row * width + row] = 1;
    }
    double logDeterminant = 0;
    for (int first = 0; first < padded; first += block)
        logDeterminant += __builtin_log(sweep(lower, padded, width, first));

    // The sweeps leave the negative of the inverse.
    for (int row = 0; row < order; row += 4) {
        const int count = order - row < 4 ? order - row : 4;
        for (int i = row; i < row + 4; ++i) {
            for (int column = row; column < i; ++column)
                lower[column * width + i] = lower[i * width + column];
        }
        for (int i = row; i < row + count; ++i) {
            for (int column = 0; column < row; column += span)
                store(result + i * width + column, -factor * load(lower + i * width + column));
            for (int column = padded; column < width; ++column)
                result[i * width + column] = 0;
        }
        for (int column = row; column < padded; column += 4)
            transposeFour(lower + column * width + row, width, -factor, result + row * width + column, width,
                          count);
    }
    return logDeterminant;
}

} // namespace
} // namespace lacuna::patches
