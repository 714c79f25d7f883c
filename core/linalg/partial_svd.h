#pragma once

#include <lacuna/linalg/dense_svd.h>
#include <lacuna/linalg/operator.h>
#include <lacuna/support/random.h>

namespace lacuna::linalg {

/// Follows the leading singular triplets of a sequence of matrices of one shape, each close to the last.
///
/// A call refines the previous call's right subspace by one step of block iteration, so its result is the
/// exact SVD of the matrix projected on a subspace, and repeated calls on one matrix converge to its SVD.
/// That is enough for a proximal step to descend, provided that the subspace holds the iterate that the step
/// starts from. The last call may have been a trial that was turned down, so the caller names that iterate.
/// When the subspace would be a large part of the whole, a dense method takes over.
class PartialSvd {
public:
    /// The subspace that is refined holds the rows of `held`, if that is given.
    LowRank next(const Operator& matrix, const Wanted& wanted, const LowRank* held = nullptr);

private:
    LowRank refine(const Operator& matrix);
    LowRank decomposeDensely(const Operator& matrix, const Wanted& wanted);
    /// Makes these orthonormal vectors the first of the basis.
    void hold(const Matrix& vectors);
    /// Drops the basis's last vectors, or adds random ones.
    void resizeBasis(int length, int width);

    Random random_{1};
    Matrix basis_;
    /// How many values the last call returned.
    int found_ = 0;
};

} // namespace lacuna::linalg
