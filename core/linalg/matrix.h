#pragma once

#include <lacuna/support/eigen.h>

#include <span>

namespace lacuna::linalg {

using Matrix = Eigen::MatrixXd;
using Vector = Eigen::VectorXd;
using Index = Eigen::Index;
/// A matrix, or a rectangle of one.
using View = Eigen::Ref<const Matrix>;

/// Column after column.
inline std::span<double> entries(Matrix& matrix) {
    return {matrix.data(), static_cast<std::size_t>(matrix.size())};
}

inline std::span<const double> entries(const Matrix& matrix) {
    return {matrix.data(), static_cast<std::size_t>(matrix.size())};
}

/// Column j is multiplied by factors[j].
Matrix scaleColumns(const View& matrix, const Vector& factors);
Matrix transposed(const View& matrix);

/// a b, a' b and a b'. They are shared among the threads in pieces that depend on the shapes alone, so that
/// their rounding does not depend on the number of threads.
Matrix product(const View& a, const View& b);
Matrix innerProducts(const View& a, const View& b);
Matrix outerProducts(const View& a, const View& b);
void addProduct(Matrix& sum, const View& a, const View& b);
void addOuterProducts(Matrix& sum, const View& a, const View& b);

} // namespace lacuna::linalg
