#pragma once

#include <lacuna/patches/kernels/kernels.h>

// Not installed: the kernels, for whichever instruction set the including file is compiled for. All of it has
// internal linkage and calls no library template, or the linker could hand wide instructions to other code.

namespace lacuna::patches {

#if defined(__AVX512F__)
constexpr int span = 16;
constexpr int panelVectors = 4;
#elif defined(__AVX2__)
constexpr int span = 8;
constexpr int panelVectors = 2;
#else
constexpr int span = 4;
constexpr int panelVectors = 2;
#endif

namespace {

template <int Count>
struct Floats {
    using Type __attribute__((vector_size(Count * 4), aligned(4), may_alias)) = float;
};
using Vector = Floats<span>::Type;
using Integers __attribute__((vector_size(span * 4), aligned(4), may_alias)) = std::int32_t;

inline Vector load(const float* from) {
    return *reinterpret_cast<const Vector*>(from);
}

inline void store(float* to, Vector value) {
    *reinterpret_cast<Vector*>(to) = value;
}

template <int Value>
struct Constant {
    static constexpr int value = Value;
};

/// Calls `function` with `value`, from 1 to `Most`, as a compile-time constant.
template <int Most, class Function>
inline void withConstant(int value, Function function) {
    if constexpr (Most > 1) {
        if (value < Most)
            return withConstant<Most - 1>(value, function);
    }
    function(Constant<Most>());
}

template <int Rows>
inline void addDistanceRows(const Search& search, const float* candidates, float* distances) {
    Vector squares[Rows] = {};
    const PatchShape shape = search.shape;
    for (int line = 0; line < shape.lines; ++line) {
        for (int x = 0; x < shape.length; ++x) {
            const float importance = search.importance[line * shape.length + x];
            const int at = shape.starts[line] + x;
            const float target = search.reference[at];
            for (int row = 0; row < Rows; ++row) {
                const Vector difference = load(candidates + row * search.stride + at) - target;
                squares[row] += difference * importance * difference;
            }
        }
    }
    for (int row = 0; row < Rows; ++row) {
        float* const to = distances + row * search.columns;
        store(to, load(to) + squares[row]);
    }
}

inline void addDistances(const Search& search, float* distances) {
    for (int row = 0; row < search.rows; row += 4) {
        withConstant<4>(search.rows - row, [&](auto rows) {
            for (int column = 0; column < search.columns; column += span)
                addDistanceRows<rows.value>(search, search.candidates + row * search.stride + column,
                                            distances + row * search.columns + column);
        });
    }
}

inline std::int32_t threshold(const std::int32_t* keys, int count, int wanted) {
    std::int32_t low = 0;
    std::int32_t high = INT32_MAX;
    while (low < high) {
        const std::int32_t middle = low + (high - low) / 2;
        Integers counts = {};
        for (int i = 0; i < count; i += span)
            counts -= *reinterpret_cast<const Integers*>(keys + i) <= middle;
        int within = 0;
        for (int lane = 0; lane < span; ++lane)
            within += counts[lane];
        if (within == wanted)
            return middle;
        low = within < wanted ? middle + 1 : low;
        high = within < wanted ? high : middle;
    }
    return low;
}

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
    for (int column = 0; column < width; column += span) {
        Vector mean = {};
        for (int i = 0; i < count; ++i)
            mean += weights[i] * load(rows + i * width + column);
        for (int i = 0; i < count; ++i)
            store(rows + i * width + column, load(rows + i * width + column) - mean);
    }
}

/// result = left * right, or result -= left * right. `left` has steps of its own, so it may be a transpose.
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
template <bool Subtract, int Rows, int Vectors>
inline void multiplyBlock(const Product product, int firstRow, int column) {
    float* const result = product.result + firstRow * product.width + column;
    Vector sums[Rows][Vectors];
#pragma GCC unroll 24
    for (int i = 0; i < Rows * Vectors; ++i)
        sums[i / Vectors][i % Vectors] =
            Subtract ? load(result + i / Vectors * product.width + i % Vectors * span) : Vector{};
    const float* left = product.left + firstRow * product.rowStep;
    const float* right = product.right + column;
    for (int k = 0; k < product.inner; ++k, left += product.innerStep, right += product.width) {
#pragma GCC unroll 24
        for (int i = 0; i < Rows * Vectors; ++i) {
            const Vector term = left[i / Vectors * product.rowStep] * load(right + i % Vectors * span);
            sums[i / Vectors][i % Vectors] += Subtract ? -term : term;
        }
    }
#pragma GCC unroll 24
    for (int i = 0; i < Rows * Vectors; ++i)
        store(result + i / Vectors * product.width + i % Vectors * span, sums[i / Vectors][i % Vectors]);
}

template <bool Subtract>
inline void multiplyRows(const Product& product, int rows) {
    for (int column = 0; column < product.width; column += panelVectors * span) {
        withConstant<panelVectors>((product.width - column) / span, [&](auto vectors) {
            int row = 0;
            for (; row + 6 <= rows; row += 6)
                multiplyBlock<Subtract, 6, vectors.value>(product, row, column);
            for (; row + 2 <= rows; row += 2)
                multiplyBlock<Subtract, 2, vectors.value>(product, row, column);
            if (row < rows)
                multiplyBlock<Subtract, 1, vectors.value>(product, row, column);
        });
    }
}

inline void multiply(const float* rows, int count, const float* matrix, int order, int width, float* result) {
    multiplyRows<false>({rows, width, 1, matrix, result, order, width}, count);
}

inline void covariance(const float* rows, const float* weights, int count, int order, int width,
                       float* scratch, float* result) {
    for (int i = 0; i < count; ++i) {
        for (int column = 0; column < width; column += span)
            store(scratch + i * width + column, weights[i] * load(rows + i * width + column));
    }
    multiplyRows<false>({rows, 1, width, scratch, result, count, width}, order);
}

/// Gauss-Jordan elimination, a block of pivots at a time so that most of the work is one product.
inline double invert(float* matrix, int order, int width) {
    constexpr int block = 8;
    constexpr int most = largestPatch * largestPatch;
    alignas(64) float pivots[block * most];
    alignas(64) float columns[most * block];
    double logDeterminant = 0;
    for (int first = 0; first < order; first += block) {
        double determinant = 1;
        const int count = order - first < block ? order - first : block;
        for (int row = 0; row < order; ++row)
            __builtin_memcpy(columns + row * block, matrix + row * width + first, block * sizeof(float));
        __builtin_memcpy(pivots, matrix + first * width, sizeof(float) * count * width);
        for (int k = 0; k < count; ++k) {
            float factors[block];
            for (int row = 0; row < count; ++row)
                factors[row] = pivots[row * width + first + k];
            const float reciprocal = 1 / factors[k];
            determinant *= factors[k];
            for (int column = 0; column < width; column += span) {
                Integers index;
                for (int lane = 0; lane < span; ++lane)
                    index[lane] = lane;
                const auto atPivot = index == first + k - column;
                const Vector scaled = (atPivot ? 1.0F : load(pivots + k * width + column)) * reciprocal;
                for (int row = 0; row < count; ++row) {
                    float* const to = pivots + row * width + column;
                    store(to, (atPivot ? 0.0F : load(to)) - factors[row] * scaled);
                }
                store(pivots + k * width + column, scaled);
            }
        }
        // The pivot columns are to become -columns * inverse, so they start from zero.
        for (int row = 0; row < order; ++row)
            __builtin_memset(matrix + row * width + first, 0, block * sizeof(float));
        multiplyRows<true>({columns, block, 1, pivots, matrix, count, width}, first);
        const int after = first + count;
        multiplyRows<true>({columns + after * block, block, 1, pivots, matrix + after * width, count, width},
                           order - after);
        __builtin_memcpy(matrix + first * width, pivots, sizeof(float) * count * width);
        logDeterminant += __builtin_log(determinant);
    }
    return logDeterminant;
}

constexpr Kernels makeKernels(const char* name) {
    return {name, addDistances, threshold, gather, scatter, centre, covariance, multiply, invert};
}

} // namespace
} // namespace lacuna::patches
