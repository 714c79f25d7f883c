#pragma once

#include <lacuna/linalg/matrix.h>

#include <functional>

namespace lacuna::linalg {

/// The matrix u diag(values) v'. The columns of u and of v are orthonormal, and the values descend.
struct LowRank {
    Matrix u;
    Vector values;
    Matrix v;

    static LowRank zero(int rows, int columns) { return {Matrix(rows, 0), {}, Matrix(columns, 0)}; }

    int rank() const { return static_cast<int>(values.size()); }
    /// Counts from 0, and is zero from rank() on.
    double value(int index) const { return index < rank() ? values[index] : 0; }
};

/// The first `rank` terms, or all if there are fewer.
LowRank truncate(LowRank matrix, int rank);

/// Replaces each value by rule(index, value), up to the first that is not positive. The rule must keep
/// their order.
LowRank shrink(LowRank matrix, const std::function<double(int, double)>& rule);

/// Lowers each value by `threshold`, not below zero: the proximal map of the nuclear norm.
LowRank softThreshold(LowRank matrix, double threshold);

/// ||a - b|| in the Frobenius norm. It stays accurate when the two are close.
double distance(const LowRank& a, const LowRank& b);

} // namespace lacuna::linalg
