#include <lacuna/linalg/operator.h>

namespace lacuna::linalg {
namespace {

Matrix scale(Matrix matrix, double weight) {
    for (double& value : matrix.values())
        value *= weight;
    return matrix;
}

Vector weightedValues(const Term& term) {
    return addScaled(Vector(term.matrix->rank()), term.weight, term.matrix->values);
}

/// Adds outer diag(values) inner' block for each term, where outer and inner name its two factors.
Matrix addTerms(Matrix sum, const std::vector<Term>& terms, Matrix LowRank::*outer, Matrix LowRank::*inner,
                const Matrix& block) {
    for (const Term& term : terms) {
        const Matrix mixture =
            scaleColumns(product(block.transposed(), term.matrix->*inner), weightedValues(term));
        addProduct(sum, term.matrix->*outer, mixture.transposed());
    }
    return sum;
}

} // namespace

Operator sparsePlusLowRank(const Sampling& sampling, std::span<const double> values, double weight,
                           const std::vector<Term>& terms) {
    const auto multiply = [=, &sampling](const Matrix& block) {
        return addTerms(scale(sampling.multiply(values, block), weight), terms, &LowRank::u, &LowRank::v,
                        block);
    };
    const auto multiplyTransposed = [=, &sampling](const Matrix& block) {
        return addTerms(scale(sampling.multiplyTransposed(values, block), weight), terms, &LowRank::v,
                        &LowRank::u, block);
    };
    const auto toDense = [=, &sampling] {
        Matrix sum = scale(sampling.toDense(values), weight);
        for (const Term& term : terms)
            addProduct(sum, scaleColumns(term.matrix->u, weightedValues(term)), term.matrix->v.transposed());
        return sum;
    };
    return {sampling.rows(), sampling.columns(), multiply, multiplyTransposed, toDense};
}

} // namespace lacuna::linalg
