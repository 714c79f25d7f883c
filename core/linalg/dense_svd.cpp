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

/// The lower triangle of A'A.
template <class Tall>
Matrix lowerGram(const Tall& a) {
    constexpr int run = 96;
    const int size = static_cast<int>(a.cols());
    const std::stop_token stop = Interruptible::tokenFor(1.0 * size * static_cast<double>(a.size()));
    const SerialBlas serial;
    Matrix gram = Matrix::Zero(size, size);
    parallelFor((size + run - 1) / run, [&](std::size_t index) {
        throwIfStopped(stop);
        const int first = static_cast<int>(index) * run;
        const int count = std::min(run, size - first);
        gram.block(first, first, size - first, count).noalias() +=
            a.middleCols(first, size - first).transpose() * a.middleCols(first, count);
    });
    return gram;
}

LowRank lapackSvd(const Matrix& matrix) {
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

/// About those of a QR factorisation.
double operationsOn(const Matrix& matrix) {
    return 2.0 * static_cast<double>(matrix.size() * std::min(matrix.rows(), matrix.cols()));
}

/// The steps of syevd, taken apart so that only the wanted vectors are transformed back.
struct Eigensystem {
    Matrix reflectors;
    Vector scales;
    /// Of the tridiagonal matrix, ascending. There are no vectors if they did not converge.
    Vector values;
    Matrix vectors;

    explicit Eigensystem(Matrix lower)
        : reflectors(std::move(lower)), scales(Vector::Zero(size())), values(size()),
          vectors(Matrix::Zero(size(), size())) {
        const SerialBlas serial;
        Vector offDiagonal = Vector::Zero(size());
        check(LAPACKE_dsytrd(LAPACK_COL_MAJOR, 'L', size(), reflectors.data(), size(), values.data(),
                             offDiagonal.data(), scales.data()));
        if (LAPACKE_dstedc(LAPACK_COL_MAJOR, 'I', size(), values.data(), offDiagonal.data(), vectors.data(),
                           size()) != 0)
            vectors.resize(0, 0);
    }

    int size() const { return static_cast<int>(reflectors.rows()); }

    Matrix leadingVectors(int count) const {
        const SerialBlas serial;
        Matrix leading = vectors.rightCols(count).rowwise().reverse();
        if (count > 0)
            check(LAPACKE_dormtr(LAPACK_COL_MAJOR, 'L', 'L', 'N', size(), count, reflectors.data(), size(),
                                 scales.data(), leading.data(), size()));
        return leading;
    }
};

} // namespace

int Wanted::among(const Vector& values) const {
    const auto count = (values.array() > above).count();
    return std::min({std::max(static_cast<int>(count), least), most, static_cast<int>(values.size())});
}

LowRank denseSvd(const Matrix& matrix) {
    constexpr int passes = 10;
    return abandonable(passes * operationsOn(matrix), [matrix] { return lapackSvd(matrix); });
}

Vector singularValuesOf(Matrix matrix) {
    const SerialBlas serial;
    const int rows = static_cast<int>(matrix.rows());
    Vector values(std::min(matrix.rows(), matrix.cols()));
    check(LAPACKE_dgesdd(LAPACK_COL_MAJOR, 'N', rows, static_cast<int>(matrix.cols()), matrix.data(), rows,
                         values.data(), nullptr, 1, nullptr, 1));
    return values;
}

std::optional<LowRank> gramSvd(const Matrix& matrix, const Wanted& wanted) {
    const bool wide = matrix.cols() > matrix.rows();
    Matrix gram = wide ? lowerGram(matrix.transpose()) : lowerGram(matrix);
    const double operations = operationsOn(gram);
    Eigensystem system =
        abandonable(operations, [gram = std::move(gram)]() mutable { return Eigensystem(std::move(gram)); });
    if (system.vectors.cols() != system.size())
        return std::nullopt;

    Vector values = system.values.reverse().cwiseMax(0.0).cwiseSqrt();
    const int rank = wanted.among(values);
    // As a share of the largest value. The Gram matrix squares the condition number.
    constexpr double smallestTrusted = 1e-6;
    if (rank > 0 && values[rank - 1] <= smallestTrusted * values[0])
        return std::nullopt;
    values.conservativeResize(rank);

    Matrix right =
        abandonable(operations, [system = std::move(system), rank] { return system.leadingVectors(rank); });
    Matrix left =
        scaleColumns(wide ? innerProducts(matrix, right) : product(matrix, right), values.cwiseInverse());
    if (wide)
        std::swap(left, right);
    return LowRank{std::move(left), std::move(values), std::move(right)};
}

Matrix orthonormalise(Matrix& matrix) {
    if (matrix.cols() == 0)
        return {};
    const double operations = 2 * operationsOn(matrix);
    auto [q, r] = abandonable(operations, [work = std::move(matrix)]() mutable {
        const SerialBlas serial;
        const int rows = static_cast<int>(work.rows());
        const int columns = static_cast<int>(work.cols());
        Vector scales(columns);
        check(LAPACKE_dgeqrf(LAPACK_COL_MAJOR, rows, columns, work.data(), rows, scales.data()));
        Matrix triangle = work.topRows(columns).triangularView<Eigen::Upper>();
        check(LAPACKE_dorgqr(LAPACK_COL_MAJOR, rows, columns, columns, work.data(), rows, scales.data()));
        return std::pair(std::move(work), std::move(triangle));
    });
    matrix = std::move(q);
    return std::move(r);
}

LowRank svdOfProduct(Matrix left, Matrix right) {
    if (left.cols() == 0)
        return {std::move(left), {}, std::move(right)};
    const Matrix leftTriangle = orthonormalise(left);
    LowRank core = withoutRounding(denseSvd(outerProducts(leftTriangle, orthonormalise(right))));
    return {product(left, core.u), std::move(core.values), product(right, core.v)};
}

} // namespace lacuna::linalg
