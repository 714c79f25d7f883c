#pragma once

#include <cstddef>
#include <cstdint>

// Not installed. This header is compiled for several instruction sets, so it defines no function.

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
    /// How much each pixel of the patch counts.
    const float* importance;
    PatchShape shape;
    /// The distance between rows of candidates.
    int stride;
    /// A multiple of `lanes`.
    int columns;
    int rows;
};

/// The inner loops. Matrices are row-major, with `width` floats to a row, a multiple of `lanes`.
struct Kernels {
    const char* name;

    /// Adds each candidate's weighted squared distance to `distances`, which has search.columns to a row.
    void (*addDistances)(const Search& search, float* distances);
    /// The value that exactly `wanted` of the distinct, non-negative keys do not exceed. `count` is a
    /// multiple of `lanes`.
    std::int32_t (*threshold)(const std::int32_t* keys, int count, int wanted);

    /// Copies each patch into a row. The padding is left as it is.
    void (*gather)(const float* plane, const PatchList& patches, float* rows, int width);
    /// Adds each row, times its factor, onto its patch. With a `width` of 0 all patches get the first row.
    void (*scatter)(const float* rows, int width, const float* factors, const PatchList& patches,
                    float* plane);

    /// Subtracts the weighted mean row from every row. The weights add up to 1.
    void (*centre)(float* rows, const float* weights, int count, int width);
    /// The first `order` rows of the sum of weight * row^T * row. `scratch` is as large as `rows`.
    void (*covariance)(const float* rows, const float* weights, int count, int order, int width,
                       float* scratch, float* result);
    /// result = rows * matrix, where `matrix` has `order` rows.
    void (*multiply)(const float* rows, int count, const float* matrix, int order, int width, float* result);
    /// Inverts in place a positive definite matrix whose eigenvalues are at most about 1, and returns the
    /// logarithm of its determinant.
    double (*invert)(float* matrix, int order, int width);
};

extern const Kernels portableKernels;
extern const Kernels avx2Kernels;
extern const Kernels avx512Kernels;

/// The kernels that this processor can run, fastest first and ended by null.
const Kernels* const* usableKernels();
const Kernels& fastestKernels();

} // namespace lacuna::patches
