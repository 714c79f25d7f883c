#include <lacuna/linalg/low_rank.h>

#include <algorithm>
#include <cmath>

namespace lacuna::linalg {

Matrix toDense(const LowRank& matrix) {
    return outerProducts(scaleColumns(matrix.u, matrix.values), matrix.v);
}

LowRank truncate(LowRank matrix, int rank) {
    rank = std::min(rank, matrix.rank());
    matrix.u.conservativeResize(Eigen::NoChange, rank);
    matrix.values.conservativeResize(rank);
    matrix.v.conservativeResize(Eigen::NoChange, rank);
    return matrix;
}

LowRank shrink(LowRank matrix, const std::function<double(int, double)>& rule) {
    int rank = 0;
    for (int i = 0; i < matrix.rank(); ++i) {
        matrix.values[i] = std::max(rule(i, matrix.values[i]), 0.0);
        rank += matrix.values[i] == 0 ? 0 : 1;
        // Most rules keep the order, and then this moves nothing.
        for (int j = i; j > 0 && matrix.values[j] > matrix.values[j - 1]; --j) {
            std::swap(matrix.values[j], matrix.values[j - 1]);
            matrix.u.col(j).swap(matrix.u.col(j - 1));
            matrix.v.col(j).swap(matrix.v.col(j - 1));
        }
    }
    return truncate(std::move(matrix), rank);
}

LowRank softThreshold(LowRank matrix, double threshold) {
    return shrink(std::move(matrix), [threshold](int, double value) { return value - threshold; });
}

LowRank withoutRounding(LowRank matrix) {
    // Values up to this share of the largest are taken for rounding.
    constexpr double roundingShare = 1e-14;
    const double rounding = roundingShare * matrix.value(0);
    return shrink(std::move(matrix), [rounding](int, double value) { return value <= rounding ? 0 : value; });
}

double sumOver(const LowRank& matrix, const std::function<double(double)>& term) {
    double sum = 0;
    for (int i = 0; i < matrix.rank(); ++i)
        sum += term(matrix.values[i]);
    return sum;
}

double distance(const LowRank& a, const LowRank& b) {
    // Expanding the square would cancel half of the digits. Instead a - b is split into its parts inside and
    // outside a's row space, and each is formed before it is squared.
    const Matrix overlap = scaleColumns(innerProducts(a.v, b.v), -b.values);
    Matrix inside = scaleColumns(a.u, a.values);
    addOuterProducts(inside, b.u, overlap);
    Matrix outside = scaleColumns(b.v, b.values);
    addProduct(outside, a.v, overlap);
    return std::hypot(inside.norm(), outside.norm());
}

double distanceFromExtrapolation(const LowRank& next, const LowRank& x, const LowRank& previous,
                                 double momentum) {
    const auto squared = [](const LowRank& a, const LowRank& b) { return std::pow(distance(a, b), 2); };
    if (momentum == 0)
        return distance(next, x);
    // Stewart's theorem.
    return std::sqrt(std::max((1 + momentum) * (squared(next, x) + momentum * squared(x, previous)) -
                                  momentum * squared(next, previous),
                              0.0));
}

} // namespace lacuna::linalg
