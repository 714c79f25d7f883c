#include <lacuna/linalg/dense_svd.h>

#include <lacuna/linalg/blas.h>
#include <lacuna/support/error.h>
#include <lacuna/support/parallel.h>

#include <lapacke.h>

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
Matrix lowerGram(const View& a, const std::stop_token& stop) {
    Matrix gram(a.columns, a.columns);
    forColumnRuns(a.columns, stop, [&](int first, int count) {
        gemm(a.columnRange(first, a.columns - first).transposed(), a.columnRange(first, count), 0,
             &gram(first, first), gram.rows());
    });
    return gram;
}

} // namespace

int Wanted::among(std::span<const double> values) const {
    const auto count = std::ranges::count_if(values, [this](double value) { return value > above; });
    return std::min({std::max(static_cast<int>(count), least), most, static_cast<int>(values.size())});
}

void throwIfStopped(const std::stop_token& stop) {
    if (stop.stop_requested())
        throw Interrupted();
}

LowRank denseSvd(const Matrix& matrix) {
    useOneBlasThread();
    const int rows = matrix.rows();
    const int columns = matrix.columns();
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
    Matrix v(columns, size);
    copyTransposed(vt, v.data(), columns);
    return {std::move(u), std::move(values), std::move(v)};
}

std::optional<LowRank> gramSvd(const Matrix& matrix, const Wanted& wanted, const std::stop_token& stop) {
    const bool wide = matrix.columns() > matrix.rows();
    const View tall = wide ? matrix.transposed() : matrix.view();
    const int size = tall.columns;

    // These are the steps of syevd, taken apart so that only the wanted vectors are transformed back.
    Matrix reflectors = lowerGram(tall, stop);
    Vector values(size);
    Vector offDiagonal(size);
    Vector scales(size);
    check(LAPACKE_dsytrd(LAPACK_COL_MAJOR, 'L', size, reflectors.data(), size, values.data(),
                         offDiagonal.data(), scales.data()));
    throwIfStopped(stop);
    Matrix vectors(size, size);
    if (LAPACKE_dstedc(LAPACK_COL_MAJOR, 'I', size, values.data(), offDiagonal.data(), vectors.data(),
                       size) != 0)
        return std::nullopt;

    std::ranges::reverse(values);
    for (double& value : values)
        value = std::sqrt(std::max(value, 0.0));
    const int rank = wanted.among(values);
    constexpr double smallestTrusted = 1e-6;
    if (rank > 0 && values[rank - 1] <= smallestTrusted * values[0])
        return std::nullopt;
    values.resize(rank);

    Matrix right(size, rank);
    for (int j = 0; j < rank; ++j)
        std::ranges::copy(vectors.column(size - 1 - j), right.column(j).begin());
    throwIfStopped(stop);
    if (rank > 0)
        check(LAPACKE_dormtr(LAPACK_COL_MAJOR, 'L', 'L', 'N', size, rank, reflectors.data(), size,
                             scales.data(), right.data(), size));
    Vector inverses(rank);
    std::ranges::transform(values, inverses.begin(), [](double value) { return 1 / value; });
    Matrix left = scaleColumns(product(tall, right), inverses);
    if (wide)
        std::swap(left, right);
    return LowRank{std::move(left), std::move(values), std::move(right)};
}

Matrix orthonormalise(Matrix& matrix) {
    useOneBlasThread();
    const int rows = matrix.rows();
    const int columns = matrix.columns();
    Vector scales(columns);
    check(LAPACKE_dgeqrf(LAPACK_COL_MAJOR, rows, columns, matrix.data(), rows, scales.data()));
    Matrix triangle(columns, columns);
    for (int j = 0; j < columns; ++j)
        std::ranges::copy(matrix.column(j).first(j + 1), triangle.column(j).begin());
    check(LAPACKE_dorgqr(LAPACK_COL_MAJOR, rows, columns, columns, matrix.data(), rows, scales.data()));
    return triangle;
}

} // namespace lacuna::linalg
