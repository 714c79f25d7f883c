#pragma once

// For the sources of this folder only.

#include <lacuna/linalg/matrix.h>

#include <cblas.h>

namespace lacuna::linalg {

/// Call before anything in BLAS or LAPACK. OpenBLAS's own pool would fight parallelFor for the cores, and
/// would make rounding depend on their number.
void useOneBlasThread();

/// target = a b + keep target, on this thread. The target's columns are `stride` apart.
inline void gemm(const View& a, const View& b, double keep, double* target, int stride) {
    useOneBlasThread();
    cblas_dgemm(CblasColMajor, a.flipped ? CblasTrans : CblasNoTrans, b.flipped ? CblasTrans : CblasNoTrans,
                a.rows, b.columns, a.columns, 1, a.data, a.stride, b.data, b.stride, keep, target, stride);
}

/// target = a', for a view that is not flipped. The target's columns are `stride` apart.
inline void copyTransposed(const View& a, double* target, int stride) {
    useOneBlasThread();
    cblas_domatcopy(CblasColMajor, CblasTrans, a.rows, a.columns, 1, a.data, a.stride, target, stride);
}

} // namespace lacuna::linalg
