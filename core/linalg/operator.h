#pragma once

#include <lacuna/linalg/sampling.h>

#include <functional>

namespace lacuna::linalg {

/// A matrix A that is known by its products.
struct Operator {
    int rows = 0;
    int columns = 0;
    /// A block and A' block.
    std::function<Matrix(const Matrix&)> multiply;
    std::function<Matrix(const Matrix&)> multiplyTransposed;
    std::function<Matrix()> toDense;
};

Operator denseOperator(Matrix matrix);

struct Term {
    const LowRank* matrix = nullptr;
    double weight = 1;
};

/// `weight` times the sparse matrix of these values, plus the low-rank terms. It refers to the sampling, the
/// values and the terms' matrices, which must outlive it.
Operator sparsePlusLowRank(const Sampling& sampling, const Vector& values, double weight,
                           const std::vector<Term>& terms);

} // namespace lacuna::linalg
