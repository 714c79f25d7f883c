#pragma once

#include <lacuna/linalg/interruption.h>
#include <lacuna/linalg/low_rank.h>

#include <limits>
#include <optional>

namespace lacuna::linalg {

/// Which singular values to find: those above a level, but no fewer than `least` and no more than `most`.
struct Wanted {
    double above = std::numeric_limits<double>::infinity();
    int least = 0;
    int most = std::numeric_limits<int>::max();

    /// How many of these descending values that is.
    int among(const Vector& values) const;
};

/// The thin SVD, zero values included, by LAPACK's gesdd or, should that not converge, gesvd.
/// Throws Error if the matrix is not finite.
LowRank denseSvd(const Matrix& matrix);
/// Its values alone.
Vector singularValuesOf(Matrix matrix);

/// The wanted part of the SVD, from the eigenvectors of the smaller of A'A and AA'. That is faster than
/// denseSvd(), but squares the condition number: there is no result if a wanted value is too small to trust.
std::optional<LowRank> gramSvd(const Matrix& matrix, const Wanted& wanted);

/// Replaces a matrix that is not wide by the Q of its QR factorisation, and returns R.
Matrix orthonormalise(Matrix& matrix);

/// The SVD of left right', for factors that are not wide. Values lost in rounding are left out.
LowRank svdOfProduct(Matrix left, Matrix right);

} // namespace lacuna::linalg
