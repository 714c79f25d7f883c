#include <lacuna/linalg/operator.h>

#include <memory>

namespace lacuna::linalg {
namespace {

Matrix scale(Matrix matrix, double weight) {
    matrix *= weight;
    return matrix;
}

Vector weightedValues(const Term& term) {
    return term.weight * term.matrix->values;
}

/// Adds outer diag(values) inner' block for each term, where outer and inner name its two factors.
Matrix addTerms(Matrix sum, const std::vector<Term>& terms, Matrix LowRank::*outer, Matrix LowRank::*inner,
                const Matrix& block) {
    for (const Term& term : terms) {
        const Matrix mixture = scaleColumns(innerProducts(block, term.matrix->*inner), weightedValues(term));
        addOuterProducts(sum, term.matrix->*outer, mixture);
    }
    return sum;
}

} // namespace

Operator denseOperator(Matrix matrix) {
    const auto held = std::make_shared<const Matrix>(std::move(matrix));
    return {static_cast<int>(held->rows()), static_cast<int>(held->cols()),
            [held](const Matrix& block) { return product(*held, block); },
            [held](const Matrix& block) { return innerProducts(*held, block); }, [held] { return *held; }};
}

Operator sparsePlusLowRank(const Sampling& sampling, const Vector& values, double weight,
                           const std::vector<Term>& terms) {
    const auto multiply = [=, &sampling, &values](const Matrix& block) {
        return addTerms(scale(sampling.multiply(values, block), weight), terms, &LowRank::u, &LowRank::v,
                        block);
    };
    const auto multiplyTransposed = [=, &sampling, &values](const Matrix& block) {
        return addTerms(scale(sampling.multiplyTransposed(values, block), weight), terms, &LowRank::v,
                        &LowRank::u, block);
    };
    const auto toDense = [=, &sampling, &values] {
        Matrix sum = scale(sampling.toDense(values), weight);
        for (const Term& term : terms)
            addOuterProducts(sum, scaleColumns(term.matrix->u, weightedValues(term)), term.matrix->v);
        return sum;
    };
    return {sampling.rows(), sampling.columns(), multiply, multiplyTransposed, toDense};
}

} // namespace lacuna::linalg
