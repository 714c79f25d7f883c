#pragma once

#include <lacuna/patches/kernels/inverse_kernel.h>
#include <lacuna/patches/kernels/search_kernels.h>

// The kernels that move and multiply patches, and the table of all.

namespace lacuna::patches {
namespace {

inline void gather(const float* plane, const PatchList& patches, float* rows, int width) {
    withConstant<largestPatch>(patches.shape.length, [=](auto length) {
        for (int i = 0; i < patches.count; ++i) {
            const float* const from = plane + patches.offsets[i];
#pragma GCC unroll 4
            for (int line = 0; line < patches.shape.lines; ++line)
                __builtin_memcpy(rows + i * width + line * length.value, from + patches.shape.starts[line],
                                 length.value * sizeof(float));
        }
    });
}

template <int Count>
inline void addScaled(float* to, const float* from, float factor) {
    if constexpr (Count == 1) {
        *to += factor * *from;
    } else if constexpr (Count > 1) {
        constexpr int fits = Count >= 16 ? 16 : Count >= 8 ? 8 : Count >= 4 ? 4 : 2;
        constexpr int part = fits < span ? fits : span;
        using Part = typename Floats<part>::Type;
        *reinterpret_cast<Part*>(to) += factor * *reinterpret_cast<const Part*>(from);
        addScaled<Count - part>(to + part, from + part, factor);
    }
}

inline void scatter(const float* rows, int width, const float* factors, const PatchList& patches,
                    float* plane) {
    withConstant<largestPatch>(patches.shape.length, [=](auto length) {
        for (int i = 0; i < patches.count; ++i) {
            float* const to = plane + patches.offsets[i];
            const float factor = factors[i];
#pragma GCC unroll 4
            for (int line = 0; line < patches.shape.lines; ++line)
                addScaled<length.value>(to + patches.shape.starts[line],
                                        rows + i * width + line * length.value, factor);
        }
    });
}

inline void centre(float* rows, const float* weights, int count, int width) {
    for (int column = 0; column < width; column += 4 * span) {
        withConstant<4>((width - column) / span, [&](auto vectors) {
            Vector means[vectors.value] = {};
            for (int i = 0; i < count; ++i) {
                for (int part = 0; part < vectors.value; ++part)
                    means[part] += weights[i] * load(rows + i * width + column + part * span);
            }
            for (int i = 0; i < count; ++i) {
                for (int part = 0; part < vectors.value; ++part) {
                    float* const at = rows + i * width + column + part * span;
                    store(at, load(at) - means[part]);
                }
            }
        });
    }
}

/// result = left * right. `left` has steps of its own, so it may be a transpose.
struct Product {
    const float* left;
    int rowStep;
    int innerStep;
    const float* right;
    float* result;
    int inner;
    int width;
};

/// A block of the product that stays in registers.
template <int Rows, int Vectors>
inline void multiplyBlock(const Product product, int firstRow, int column) {
    Vector sums[Rows][Vectors] = {};
    const float* left = product.left + firstRow * product.rowStep;
    const float* right = product.right + column;
    for (int k = 0; k < product.inner; ++k, left += product.innerStep, right += product.width) {
#pragma GCC unroll 24
        for (int i = 0; i < Rows * Vectors; ++i)
            sums[i / Vectors][i % Vectors] +=
                left[i / Vectors * product.rowStep] * load(right + i % Vectors * span);
    }
    float* const result = product.result + firstRow * product.width + column;
#pragma GCC unroll 24
    for (int i = 0; i < Rows * Vectors; ++i)
        store(result + i / Vectors * product.width + i % Vectors * span, sums[i / Vectors][i % Vectors]);
}

/// If `lower`, blocks above the diagonal are left out.
inline void multiplyRows(const Product& product, int rows, bool lower) {
    // Equal blocks, since a rest of one or two rows would leave the processor waiting.
    for (int row = 0, blocks = (rows + 5) / 6; row < rows; --blocks) {
        withConstant<6>((rows - row + blocks - 1) / blocks, [&](auto height) {
            const int end = lower ? row + height.value : product.width;
            for (int column = 0; column < end; column += panelVectors * span) {
                withConstant<panelVectors>((end - column + span - 1) / span, [&](auto vectors) {
                    multiplyBlock<decltype(height)::value, vectors.value>(product, row, column);
                });
            }
            row += height.value;
        });
    }
}

inline void multiply(const float* rows, int count, const float* matrix, int order, int width, float* result) {
    multiplyRows({rows, width, 1, matrix, result, order, width}, count, false);
}

inline void covariance(const float* rows, const float* weights, int count, int order, int width,
                       float* scratch, float* result) {
    for (int i = 0; i < count; ++i) {
        const float weight = weights[i];
        for (int column = 0; column < width; column += span)
            store(scratch + i * width + column, weight * load(rows + i * width + column));
    }
    multiplyRows({rows, 1, width, scratch, result, count, width}, order, true);
}

constexpr Kernels makeKernels(const char* name) {
    return {name, addDistances, makeKeys, smallest, gather, scatter, centre, covariance, multiply, invert};
}

} // namespace
} // namespace lacuna::patches
