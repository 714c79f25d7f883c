#include <lacuna/solvers/matrix/factors.h>

namespace lacuna {
namespace {

Plane planeOf(const linalg::Matrix& factor) {
    Plane plane({static_cast<int>(factor.cols()), static_cast<int>(factor.rows())});
    linalg::Matrix::Map(&plane[0], factor.cols(), factor.rows()) = factor.transpose();
    return plane;
}

linalg::Matrix factorOf(const Plane& plane) {
    return linalg::Matrix::Map(plane.values().data(), plane.width(), plane.height()).transpose();
}

} // namespace

LowRankFactors factorsOf(const linalg::LowRank& matrix) {
    if (matrix.rank() == 0)
        return {};
    return {planeOf(matrix.v), {matrix.values.begin(), matrix.values.end()}, planeOf(matrix.u)};
}

linalg::LowRank matrixOf(const LowRankFactors& factors) {
    return {factorOf(factors.v), linalg::Vector::Map(factors.values.data(), std::ssize(factors.values)),
            factorOf(factors.u)};
}

} // namespace lacuna
