#pragma once

// With one factor of a low-rank matrix fixed, each row of the other solves a small system of its own. Their
// symmetric matrices are kept packed, as one row of lower triangles each, so that sums of them over the known
// entries are products with a Sampling.

#include <lacuna/linalg/matrix.h>

#include <functional>
#include <stop_token>

namespace lacuna::linalg {

constexpr Index packedSize(Index order) {
    return order * (order + 1) / 2;
}

/// Row i is f f', packed, for row f of the factor.
Matrix packedSquares(const Matrix& factor);

/// 1 for the packed entries on the diagonal and 2 for the rest: the weights that give the trace of a product.
Vector traceWeights(Index order);

/// The diagonal that is added to a line's system.
using Ridge = std::function<Vector(Index line)>;

/// Solves (system i + diag(ridge(i))) x = right i for each row i, and returns the x as rows. If `inverses` is
/// given, it gets those matrices' inverses, packed. Throws Interrupted once the stop token is set.
Matrix solveLines(const Matrix& systems, const Ridge& ridge, const Matrix& right, const std::stop_token& stop,
                  Matrix* inverses = nullptr);

} // namespace lacuna::linalg
