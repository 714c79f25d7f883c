#pragma once

#include <cstddef>
#include <cstdint>

// This header is compiled for several instruction sets, so it defines no function.

namespace lacuna::patches {

/// Rows of a matrix are padded to a multiple of this many floats, the widest vector.
constexpr int lanes = 16;
/// The longest line of a patch. No patch has more voxels than its square.
constexpr int largestPatch = 16;

/// A patch is some lines of equal length, each at an offset from its corner. The kernels need not know along
/// which axes the lines are stacked.
struct PatchShape {
    int length;
    int lines;
    const int* starts;
};

/// Patches of one plane, each given by the offset of its corner.
struct PatchList {
    const int* offsets;
    int count;
    PatchShape shape;
};

/// A rectangle of candidate patches to compare with a reference patch.
struct Search {
    const float* reference;
    /// The first candidate. The plane is readable for `lanes` floats past the last one.
    const float* candidates;
    /// The offsets of a patch's `count` pixels from its corner. The first `doubtful` count only by
    /// `importance`.
    const int* pixels;
    int count;
    int doubtful;
    float importance;
    /// The distance between rows of candidates.
    int stride;
    /// A multiple of `lanes`.
    int columns;
    int rows;
};

/// Such a rectangle's penalties. A candidate's distance d counts as
/// (d + base) (factor + perColumn column² + perRow row² + perFlaw flaws).
struct Ranking {
    float base;
    float factor;
    float perColumn;
    float perRow;
    float perFlaw;
    /// Of the first candidate: its flaws, and its place as seen from the reference.
    const float* flaws;
    int firstColumn;
    int firstRow;
    int stride;
    int columns;
    /// The other columns are padding, and come last.
    int usedColumns;
    int rows;
    /// The lowest bits of a key hold its index, from `firstIndex`.
    std::int32_t indexBits;
    int firstIndex;
};

/// The inner loops. Matrices are row-major, with `width` floats to a row, a multiple of `lanes`.
struct Kernels {
    const char* name;

    /// Adds each candidate's weighted squared distance to `distances`, which has search.columns to a row.
    void (*addDistances)(const Search& search, float* distances);
    /// Makes distinct keys that sort as the penalised distances do, since non-negative floats sort as their
    /// bits.
    void (*makeKeys)(const Ranking& ranking, const float* distances, std::int32_t* keys);
    /// Copies the `wanted` smallest of the distinct, non-negative keys in their order, and pads them with the
    /// largest integer to a multiple of `lanes`. `count` is such a multiple, and `chosen` has room for it. A
    /// good guess of the last key saves time.
    void (*smallest)(const std::int32_t* keys, int count, int wanted, std::int32_t guess,
                     std::int32_t* chosen);

    /// Copies each patch into a row. The padding is left as it is.
    void (*gather)(const float* plane, const PatchList& patches, float* rows, int width);
    /// Adds each row, times its factor, onto its patch. With a `width` of 0 all patches get the first row.
    void (*scatter)(const float* rows, int width, const float* factors, const PatchList& patches,
                    float* plane);

    /// Subtracts the weighted mean row from every row. The weights add up to 1.
    void (*centre)(float* rows, const float* weights, int count, int width);
    /// The lower triangle of the sum of weight * row^T * row. `scratch` is as large as `rows`.
    void (*covariance)(const float* rows, const float* weights, int count, int order, int width,
                       float* scratch, float* result);
    /// result = rows * matrix, where `matrix` has `order` rows.
    void (*multiply)(const float* rows, int count, const float* matrix, int order, int width, float* result);
    /// Writes `order` rows of `factor` times the inverse of a positive definite matrix, and returns the
    /// logarithm of the matrix's determinant. `lower` holds its lower triangle, has `width` rows, and is
    /// overwritten.
    double (*invert)(float* lower, int order, int width, float factor, float* result);
};

extern const Kernels portableKernels;
extern const Kernels avx2Kernels;
extern const Kernels avx512Kernels;

/// The kernels that this processor can run, fastest first and ended by null.
const Kernels* const* usableKernels();
const Kernels& fastestKernels();

} // namespace lacuna::patches
