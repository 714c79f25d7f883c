#include <lacuna/linalg/partial_svd.h>

#include <algorithm>

namespace lacuna::linalg {
namespace {

/// Spare vectors speed up the last wanted ones, and show when another value rises above the level.
int withSpares(int count) {
    constexpr int leastSpares = 5;
    constexpr int wantedPerSpare = 10;
    return count + leastSpares + count / wantedPerSpare;
}

/// The width from which a dense decomposition costs less than a step of block iteration.
int denseFrom(const Operator& matrix) {
    constexpr int sideOverWidth = 3;
    return std::min(matrix.rows, matrix.columns) / sideOverWidth;
}

} // namespace

LowRank PartialSvd::next(const Operator& matrix, const Wanted& wanted, const LowRank* held) {
    // Vectors that start at random need a few steps before their values mean anything. They get them if there
    // is more than one for every keptPerRandom vectors of the last basis.
    constexpr int coldSteps = 3;
    constexpr int keptPerRandom = 4;
    // The subspace is wide enough once this many of its values are not wanted.
    constexpr int leastUnwanted = 2;
    // Until then it grows by its width over this, and by spares.
    constexpr int wideningDivisor = 2;

    const int most = std::min({wanted.most, matrix.rows, matrix.columns});
    int width = withSpares(std::min(std::max(found_, wanted.least), most));
    if (held != nullptr && held->rank() > 0) {
        hold(held->v);
        width = std::max(width, held->rank());
    }
    while (width < denseFrom(matrix)) {
        const int steps = width > basis_.cols() + basis_.cols() / keptPerRandom ? coldSteps : 1;
        resizeBasis(matrix.columns, width);
        LowRank svd;
        for (int step = 0; step < steps; ++step)
            svd = refine(matrix);
        found_ = wanted.among(svd.values);
        if (found_ == most || found_ + leastUnwanted <= width)
            return truncate(std::move(svd), found_);
        width = withSpares(std::min(width + width / wideningDivisor, most));
    }
    return decomposeDensely(matrix, wanted);
}

LowRank PartialSvd::refine(const Operator& matrix) {
    Matrix left = matrix.multiply(basis_);
    orthonormalise(left);
    Matrix right = matrix.multiplyTransposed(left);
    LowRank core = denseSvd(orthonormalise(right));
    basis_ = product(right, core.u);
    return {product(left, core.v), std::move(core.values), basis_};
}

LowRank PartialSvd::decomposeDensely(const Operator& matrix, const Wanted& wanted) {
    const Matrix dense = matrix.toDense();
    std::optional<LowRank> svd = gramSvd(dense, wanted);
    if (!svd)
        svd = denseSvd(dense);
    found_ = wanted.among(svd->values);
    basis_ = svd->v;
    return truncate(std::move(*svd), found_);
}

void PartialSvd::hold(const Matrix& vectors) {
    const Index count = vectors.cols();
    if (basis_.cols() <= count)
        basis_ = vectors;
    else
        // The spare vectors need not be orthogonal to these: refine() takes only their span.
        basis_.leftCols(count) = vectors;
}

void PartialSvd::resizeBasis(int length, int width) {
    const Index kept = basis_.cols();
    basis_.conservativeResize(length, width);
    for (Index j = kept; j < width; ++j) {
        for (Index i = 0; i < length; ++i)
            basis_(i, j) = random_.uniform(-1, 1);
    }
    if (width > kept)
        orthonormalise(basis_);
}

} // namespace lacuna::linalg
