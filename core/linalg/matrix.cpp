#include <lacuna/linalg/matrix.h>

#include <lacuna/linalg/blas.h>
#include <lacuna/linalg/interruption.h>
#include <lacuna/support/parallel.h>

#include <algorithm>

namespace lacuna::linalg {
namespace {

template <class Left, class Right>
void addInPieces(Matrix& sum, const Left& a, const Right& b) {
    // Below these sizes a piece costs more to hand over and to pack than it saves.
    constexpr Index leastWork = 4'000'000;
    constexpr Index leastLength = 128;
    const Index work = a.rows() * a.cols() * b.cols();
    if (work == 0)
        return;
    const Index length = std::max(a.rows(), b.cols());
    const Index pieces = std::max<Index>(1, std::min(work / leastWork, length / leastLength));
    const Index piece = (length + pieces - 1) / pieces;
    const bool byRows = length == a.rows();
    const std::stop_token stop = Interruptible::tokenFor(2 * static_cast<double>(work));
    const SerialBlas serial;
    parallelFor((length + piece - 1) / piece, [&](std::size_t index) {
        throwIfStopped(stop);
        const Index first = static_cast<Index>(index) * piece;
        const Index count = std::min(piece, length - first);
        const auto [top, height] = byRows ? std::pair(first, count) : std::pair<Index, Index>(0, a.rows());
        const auto [left, width] = byRows ? std::pair<Index, Index>(0, b.cols()) : std::pair(first, count);
        sum.block(top, left, height, width).noalias() +=
            a.middleRows(top, height) * b.middleCols(left, width);
    });
}

} // namespace

Matrix scaleColumns(const View& matrix, const Vector& factors) {
    Matrix result(matrix.rows(), matrix.cols());
    for (Index j = 0; j < matrix.cols(); ++j)
        result.col(j) = factors[j] * matrix.col(j);
    return result;
}

Matrix transposed(const View& matrix) {
    const SerialBlas serial;
    Matrix result(matrix.cols(), matrix.rows());
    copyTransposed(matrix.data(), matrix.rows(), matrix.cols(), matrix.outerStride(), result.data(),
                   result.rows());
    return result;
}

Matrix product(const View& a, const View& b) {
    Matrix result = Matrix::Zero(a.rows(), b.cols());
    addProduct(result, a, b);
    return result;
}

Matrix innerProducts(const View& a, const View& b) {
    Matrix result = Matrix::Zero(a.cols(), b.cols());
    addInPieces(result, a.transpose(), b);
    return result;
}

Matrix outerProducts(const View& a, const View& b) {
    Matrix result = Matrix::Zero(a.rows(), b.rows());
    addOuterProducts(result, a, b);
    return result;
}

void addProduct(Matrix& sum, const View& a, const View& b) {
    addInPieces(sum, a, b);
}

void addOuterProducts(Matrix& sum, const View& a, const View& b) {
    addInPieces(sum, a, b.transpose());
}

} // namespace lacuna::linalg
