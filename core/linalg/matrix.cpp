#include <lacuna/linalg/matrix.h>

#include <lacuna/linalg/blas.h>
#include <lacuna/support/parallel.h>

#include <cmath>

namespace lacuna::linalg {

double dot(std::span<const double> a, std::span<const double> b) {
    useOneBlasThread();
    return cblas_ddot(static_cast<int>(a.size()), a.data(), 1, b.data(), 1);
}

double norm(std::span<const double> values) {
    return std::sqrt(dot(values, values));
}

Vector addScaled(Vector a, double weight, std::span<const double> b) {
    for (std::size_t i = 0; i < a.size(); ++i)
        a[i] += weight * b[i];
    return a;
}

Matrix scaleColumns(Matrix matrix, std::span<const double> factors) {
    for (int j = 0; j < matrix.columns(); ++j) {
        const double factor = factors[j];
        for (double& value : matrix.column(j))
            value *= factor;
    }
    return matrix;
}

Matrix product(const View& a, const View& b) {
    Matrix result(a.rows, b.columns);
    addProduct(result, a, b);
    return result;
}

void addProduct(Matrix& sum, const View& a, const View& b) {
    // Below these sizes a piece costs more to hand over and to pack than it saves.
    constexpr double leastWork = 4e6;
    constexpr int leastLength = 128;
    const double work = static_cast<double>(a.rows) * a.columns * b.columns;
    if (work == 0)
        return;
    const int length = std::max(a.rows, b.columns);
    const int pieces = std::max(1, static_cast<int>(std::min(work / leastWork, 1.0 * length / leastLength)));
    const int piece = (length + pieces - 1) / pieces;
    parallelFor((length + piece - 1) / piece, [&](std::size_t index) {
        const int first = static_cast<int>(index) * piece;
        const int count = std::min(piece, length - first);
        if (length == a.rows)
            gemm(a.rowRange(first, count), b, 1, &sum(first, 0), sum.rows());
        else
            gemm(a, b.columnRange(first, count), 1, &sum(0, first), sum.rows());
    });
}

} // namespace lacuna::linalg
