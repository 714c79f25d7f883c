#include <lacuna/linalg/line_systems.h>

#include <lacuna/linalg/blas.h>
#include <lacuna/linalg/dense_svd.h>
#include <lacuna/support/error.h>
#include <lacuna/support/parallel.h>

#include <lapacke.h>

#include <algorithm>

namespace lacuna::linalg {

Matrix packedSquares(const Matrix& factor) {
    Matrix packed(factor.rows(), packedSize(factor.cols()));
    for (Index j = 0, next = 0; j < factor.cols(); ++j) {
        for (Index i = j; i < factor.cols(); ++i)
            packed.col(next++) = factor.col(i).cwiseProduct(factor.col(j));
    }
    return packed;
}

Vector traceWeights(Index order) {
    Vector weights = Vector::Constant(packedSize(order), 2);
    for (Index j = 0; j < order; ++j)
        weights[packedSize(order) - packedSize(order - j)] = 1;
    return weights;
}

Matrix solveLines(const Matrix& systems, const Ridge& ridge, const Matrix& right, const std::stop_token& stop,
                  Matrix* inverses) {
    // The lines in one piece of work for a thread.
    constexpr Index run = 16;
    // The least ridge, as a share of a system's trace.
    constexpr double leastRidgeShare = 1e-13;
    const int order = static_cast<int>(right.cols());
    if (inverses != nullptr)
        inverses->resize(systems.rows(), systems.cols());
    if (order == 0)
        return right;
    Matrix solutions = transposed(right);
    const SerialBlas serial;
    parallelFor((systems.rows() + run - 1) / run, [&](std::size_t index) {
        throwIfStopped(stop);
        const Index first = static_cast<Index>(index) * run;
        Matrix packed = transposed(systems.middleRows(first, std::min(run, systems.rows() - first)));
        Matrix system = Matrix::Zero(order, order);
        for (Index line = 0; line < packed.cols(); ++line) {
            LAPACKE_dtpttr_work(LAPACK_COL_MAJOR, 'L', order, &packed(0, line), system.data(), order);
            // A line with fewer known entries than unknowns is singular but for its ridge.
            const double rounding = leastRidgeShare * system.trace();
            system.diagonal() += ridge(first + line).cwiseMax(rounding);
            if (LAPACKE_dposv_work(LAPACK_COL_MAJOR, 'L', order, 1, system.data(), order,
                                   &solutions(0, first + line), order) != 0)
                throw Error("the values overflowed");
            if (inverses != nullptr) {
                LAPACKE_dpotri_work(LAPACK_COL_MAJOR, 'L', order, system.data(), order);
                LAPACKE_dtrttp_work(LAPACK_COL_MAJOR, 'L', order, system.data(), order, &packed(0, line));
            }
        }
        if (inverses != nullptr)
            copyTransposed(packed.data(), packed.rows(), packed.cols(), packed.rows(), &(*inverses)(first, 0),
                           inverses->rows());
    });
    return transposed(solutions);
}

} // namespace lacuna::linalg
