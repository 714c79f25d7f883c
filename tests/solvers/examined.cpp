#include "tests/solvers/examined.h"

#include <lacuna/imaging/value_range.h>
#include <lacuna/linalg/dense_svd.h>

#include <cmath>

namespace lacuna::test {

using namespace linalg;

Examined::Examined(const Completion& problem, const Solution& solution)
    : matrix(problem.data.width(), problem.data.height()), residual(matrix.rows(), matrix.cols()) {
    const double unit = valueRange(problem.data, &problem.missing).span();
    solution.image.read(0, 0, entries(matrix));
    problem.data.read(0, 0, entries(residual));
    for (std::size_t i = 0; i < problem.missing.size(); ++i) {
        entries(matrix)[i] /= unit;
        entries(residual)[i] = problem.missing[i] != 0 ? 0 : entries(residual)[i] / unit - entries(matrix)[i];
    }
    svd = denseSvd(matrix);
    svd = truncate(svd, Wanted{.above = 1e-13 * svd.value(0)}.among(svd.values));
}

double Examined::imbalance(const Matrix& descent, const std::function<double(double)>& slope) const {
    const Vector slopes = svd.values.unaryExpr(slope);
    return std::max((product(descent, svd.v) - scaleColumns(svd.u, slopes)).norm(),
                    (innerProducts(descent, svd.u) - scaleColumns(svd.v, slopes)).norm());
}

double Examined::relativeImbalance(const std::function<double(double)>& slope) const {
    return imbalance(residual, slope) /
           std::sqrt(sumOver(svd, [&](double value) { return std::pow(slope(value), 2); }));
}

Completion noisyProblem(std::uint64_t seed) {
    return withRelativeNoise(gaussianProblem(70, 4, 0.5, seed), 0.05, seed);
}

} // namespace lacuna::test
