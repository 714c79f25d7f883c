#pragma once

#include "tests/support/completion.h"

#include <lacuna/linalg/low_rank.h>

namespace lacuna::test {

/// A solution on the 0-1 scale, worked out from its image alone by dense methods.
struct Examined {
    linalg::Matrix matrix;
    linalg::LowRank svd;
    /// b - X on the known entries, and zero elsewhere.
    linalg::Matrix residual;

    Examined(const Completion& problem, const Solution& solution);

    /// How far `descent`, the negative gradient of a loss, is from balancing a penalty with these slopes. At
    /// a stationary point descent V = U diag(slopes), and descent' U = V diag(slopes).
    double imbalance(const linalg::Matrix& descent, const std::function<double(double)>& slope) const;
    /// That for the loss ||r||^2 / 2, over the size of the slopes.
    double relativeImbalance(const std::function<double(double)>& slope) const;
};

/// Rank 4, with half of the entries known and 5% noise that the solver is not told of.
Completion noisyProblem(std::uint64_t seed);

} // namespace lacuna::test
