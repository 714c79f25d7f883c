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
    /// Zero if the rank is.
    double smallest() const { return rank() > 0 ? values[rank() - 1] : 0; }
};

Matrix toDense(const LowRank& matrix);

/// The first `rank` terms, or all if there are fewer.
LowRank truncate(LowRank matrix, int rank);

/// Replaces each value by rule(index, value). Those that are not positive are dropped, and the rest are put
/// in order.
LowRank shrink(LowRank matrix, const std::function<double(int, double)>& rule);

/// Lowers each value by `threshold`, not below zero: the proximal map of the nuclear norm.
LowRank softThreshold(LowRank matrix, double threshold);

/// Drops the values that rounding cannot tell from zero beside the largest.
LowRank withoutRounding(LowRank matrix);

/// The sum of term(value) over the values.
double sumOver(const LowRank& matrix, const std::function<double(double)>& term);

/// ||a - b|| in the Frobenius norm. It stays accurate when the two are close.
double distance(const LowRank& a, const LowRank& b);

/// The distance of `next` from x + momentum (x - previous).
double distanceFromExtrapolation(const LowRank& next, const LowRank& x, const LowRank& previous,
                                 double momentum);

} // namespace lacuna::linalg
