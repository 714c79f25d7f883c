#include <lacuna/linalg/low_rank.h>

#include <cmath>

namespace lacuna::linalg {

LowRank truncate(LowRank matrix, int rank) {
    rank = std::min(rank, matrix.rank());
    matrix.u.resizeColumns(rank);
    matrix.values.resize(rank);
    matrix.v.resizeColumns(rank);
    return matrix;
}

LowRank shrink(LowRank matrix, const std::function<double(int, double)>& rule) {
    int rank = 0;
    for (; rank < matrix.rank(); ++rank) {
        matrix.values[rank] = rule(rank, matrix.values[rank]);
        if (matrix.values[rank] <= 0)
            break;
    }
    return truncate(std::move(matrix), rank);
}

LowRank softThreshold(LowRank matrix, double threshold) {
    return shrink(std::move(matrix), [threshold](int, double value) { return value - threshold; });
}

double distance(const LowRank& a, const LowRank& b) {
    // Expanding the square would cancel half of the digits. Instead a - b is split into its parts inside and
    // outside a's row space, and each is formed before it is squared.
    const Matrix overlap =
        scaleColumns(product(a.v.transposed(), b.v), addScaled(Vector(b.rank()), -1, b.values));
    Matrix inside = scaleColumns(a.u, a.values);
    addProduct(inside, b.u, overlap.transposed());
    Matrix outside = scaleColumns(b.v, b.values);
    addProduct(outside, a.v, overlap);
    return std::hypot(norm(inside.values()), norm(outside.values()));
}

} // namespace lacuna::linalg
