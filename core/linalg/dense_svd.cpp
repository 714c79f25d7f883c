#include <lacuna/linalg/dense_svd.h>

#include <lacuna/linalg/blas.h>
#include <lacuna/support/error.h>
#include <lacuna/support/parallel.h>

#include <lapacke.h>

#include <algorithm>
#include <cmath>
#include <new>

namespace lacuna::linalg {
namespace {

void check(lapack_int status) {
    if (status == LAPACK_WORK_MEMORY_ERROR)
        throw std::bad_alloc();
    if (status != 0)
        throw Error(status < 0 ? "the values overflowed" : "a matrix decomposition did not converge");
}

/// Calls body(first, count) on the threads for fixed runs of columns.
void forColumnRuns(int columns, const std::stop_token& stop, const std::function<void(int, int)>& body) {
    constexpr int run = 96;
    parallelFor((columns + run - 1) / run, [&](std::size_t index) {
        throwIfStopped(stop);
        const int first = static_cast<int>(index) * run;
        body(first, std::min(run, columns - first));
    });
}

/// The lower triangle of A'A.
template <class Tall>
Matrix lowerGram(const Tall& a, const std::stop_token& stop) {
    const int size = static_cast<int>(a.cols());
    Matrix gram = Matrix::Zero(size, size);
    forColumnRuns(size, stop, [&](int first, int count) {
        gram.block(first, first, size - first, count).noalias() +=
            a.middleCols(first, size - first).transpose() * a.middleCols(first, count);
    });
    return gram;
}

} // namespace

int Wanted::among(const Vector& values) const {
    const auto count = (values.array() > above).count();
    return std::min({std::max(static_cast<int>(count), least), most, static_cast<int>(values.size())});
}

void throwIfStopped(const std::stop_token& stop) {
    if (stop.stop_requested())
        throw Interrupted();
}

LowRank denseSvd(const Matrix& matrix) {
    const SerialBlas serial;
    const int rows = static_cast<int>(matrix.rows());
    const int columns = static_cast<int>(matrix.cols());
    const int size = std::min(rows, columns);
    Matrix u(rows, size);
    Vector values(size);
    Matrix vt(size, columns);
    Matrix work = matrix;
    lapack_int status = LAPACKE_dgesdd(LAPACK_COL_MAJOR, 'S', rows, columns, work.data(), rows, values.data(),
                                       u.data(), rows, vt.data(), size);
    if (status > 0) {
        work = matrix;
        Vector unconverged(size);
        status = LAPACKE_dgesvd(LAPACK_COL_MAJOR, 'S', 'S', rows, columns, work.data(), rows, values.data(),
                                u.data(), rows, vt.data(), size, unconverged.data());
    }
    check(status);
    return {std::move(u), std::move(values), transposed(vt)};
}

Vector singularValuesOf(Matrix matrix) {
    const SerialBlas serial;
    const int rows = static_cast<int>(matrix.rows());
    Vector values(std::min(matrix.rows(), matrix.cols()));
    check(LAPACKE_dgesdd(LAPACK_COL_MAJOR, 'N', rows, static_cast<int>(matrix.cols()), matrix.data(), rows,
                         values.data(), nullptr, 1, nullptr, 1));
    return values;
}

std::optional<LowRank> gramSvd(const Matrix& matrix, const Wanted& wanted, const std::stop_token& stop) {
    const SerialBlas serial;
    const bool wide = matrix.cols() > matrix.rows();
    const int size = static_cast<int>(wide ? matrix.rows() : matrix.cols());

    // These are the steps of syevd, taken apart so that only the wanted vectors are transformed back.
    Matrix reflectors = wide ? lowerGram(matrix.transpose(), stop) : lowerGram(matrix, stop);
    Vector values(size);
    Vector offDiagonal = Vector::Zero(size);
    Vector scales = Vector::Zero(size);
    check(LAPACKE_dsytrd(LAPACK_COL_MAJOR, 'L', size, reflectors.data(), size, values.data(),
                         offDiagonal.data(), scales.data()));
    throwIfStopped(stop);
    Matrix vectors = Matrix::Zero(size, size);
    if (LAPACKE_dstedc(LAPACK_COL_MAJOR, 'I', size, values.data(), offDiagonal.data(), vectors.data(),
                       size) != 0)
        return std::nullopt;

    values = values.reverse().cwiseMax(0.0).cwiseSqrt().eval();
    const int rank = wanted.among(values);
    // As a share of the largest value. The Gram matrix squares the condition number.
    constexpr double smallestTrusted = 1e-6;
    if (rank > 0 && values[rank - 1] <= smallestTrusted * values[0])
        return std::nullopt;
    values.conservativeResize(rank);

    Matrix right = vectors.rightCols(rank).rowwise().reverse();
    throwIfStopped(stop);
    if (rank > 0)
        check(LAPACKE_dormtr(LAPACK_COL_MAJOR, 'L', 'L', 'N', size, rank, reflectors.data(), size,
                             scales.data(), right.data(), size));
    Matrix left =
        scaleColumns(wide ? innerProducts(matrix, right) : product(matrix, right), values.cwiseInverse());
    if (wide)
        std::swap(left, right);
    return LowRank{std::move(left), std::move(values), std::move(right)};
}

Matrix orthonormalise(Matrix& matrix) {
    const SerialBlas serial;
    const int rows = static_cast<int>(matrix.rows());
    const int columns = static_cast<int>(matrix.cols());
    if (columns == 0)
        return {};
    Vector scales(columns);
    check(LAPACKE_dgeqrf(LAPACK_COL_MAJOR, rows, columns, matrix.data(), rows, scales.data()));
    Matrix triangle = matrix.topRows(columns).triangularView<Eigen::Upper>();
    check(LAPACKE_dorgqr(LAPACK_COL_MAJOR, rows, columns, columns, matrix.data(), rows, scales.data()));
    return triangle;
}

LowRank svdOfProduct(Matrix left, Matrix right) {
    if (left.cols() == 0)
        return {std::move(left), {}, std::move(right)};
    const Matrix leftTriangle = orthonormalise(left);
    LowRank core = withoutRounding(denseSvd(outerProducts(leftTriangle, orthonormalise(right))));
    return {product(left, core.u), std::move(core.values), product(right, core.v)};
}

} // namespace lacuna::linalg
