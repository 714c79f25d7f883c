#include <lacuna/solvers/matrix/low_rank_run.h>

#include <lacuna/support/error.h>

#include <cmath>

namespace lacuna {

using linalg::LowRank;
using linalg::Vector;

LossAt::LossAt(const Loss& loss, const Vector& residual, double smoothing) : descent(residual.size()) {
    const auto size = static_cast<std::size_t>(residual.size());
    value = loss.evaluate({residual.data(), size}, smoothing, {descent.data(), size});
}

LowRankRun::LowRankRun(std::shared_ptr<const Measurements> measurements, const Parameters& parameters,
                       const std::stop_token& stop, double scale, std::optional<Loss> loss)
    : measurements_(std::move(measurements)), parameters_(parameters), stop_(stop), scale_(scale),
      loss_(std::move(loss)), dataNorm_(measurements_->values().norm()),
      misfit_(dataNorm_), current_{LowRank::zero(measurements_->rows(), measurements_->columns()),
                                   measurements_->values()} {}

double LowRankRun::chosen(const std::string& name, double derived) {
    if (parameters_.isSet(name))
        return parameters_.real(name);
    summary_.derived[name] = derived;
    return derived;
}

double LowRankRun::chosen(const std::string& name) const {
    return parameters_.isSet(name) ? parameters_.real(name) : std::get<double>(summary_.derived.at(name));
}

int LowRankRun::iterationsLeft() const {
    return firstIteration_ + parameters_.integer("max-iterations") - iteration();
}

LowRank LowRankRun::decompose(const std::vector<linalg::Term>& terms, double step, const Vector& direction,
                              const linalg::Wanted& wanted) {
    return decompose(measurements_->adjoint(direction, step, terms), wanted,
                     terms.empty() ? nullptr : terms.front().matrix);
}

LowRank LowRankRun::decompose(const linalg::Operator& matrix, const linalg::Wanted& wanted,
                              const LowRank* from) {
    linalg::throwIfStopped(stop_);
    if (parameters_.choice("svd") == "auto")
        return partialSvd_.next(matrix, wanted, from);
    LowRank svd = linalg::denseSvd(matrix.toDense());
    const int rank = wanted.among(svd.values);
    return linalg::truncate(std::move(svd), rank);
}

Iterate LowRankRun::evaluate(LowRank matrix) const {
    Vector residual = measurements_->of(matrix);
    residual = measurements_->values() - residual;
    return {std::move(matrix), std::move(residual)};
}

double LowRankRun::tangentGradient(const Vector& descent, const Vector& slopes) const {
    const LowRank& x = current_.matrix;
    const linalg::Operator pull = measurements_->adjoint(descent);
    return std::max((pull.multiply(x.v) - linalg::scaleColumns(x.u, slopes)).norm(),
                    (pull.multiplyTransposed(x.u) - linalg::scaleColumns(x.v, slopes)).norm());
}

double LowRankRun::advance(Iterate next) {
    const double change = linalg::distance(next.matrix, current_.matrix);
    moveTo(std::move(next));
    return change;
}

void LowRankRun::moveTo(Iterate next) {
    misfit_ = next.residual.norm();
    if (!std::isfinite(misfit_))
        throw Error("the values overflowed");
    current_ = std::move(next);
}

void LowRankRun::report(IterationRecord record) {
    if (!std::isfinite(record.objective))
        throw Error("the values overflowed");
    const Vector values = scale_ * current_.matrix.values;
    record.iteration = iteration() + 1;
    record.residual = dataNorm_ > 0 ? misfit_ / dataNorm_ : 0;
    record.rank = current_.matrix.rank();
    record.singularValues = {values.begin(), values.end()};
    for (LowerBound& bound : record.bounds)
        bound.value *= scale_;
    summary_.last = std::move(record);
    // The observer may ask for the estimate, and must get it.
    const linalg::Interruptible shielded({});
    reported();
    linalg::throwIfStopped(stop_);
}

void LowRankRun::report(double objective, std::vector<LowerBound> bounds) {
    report({.objective = objective, .bounds = std::move(bounds)});
}

double LowRankRun::relativeGradient(double gradient) const {
    return dataNorm_ > 0 ? gradient / (measurements_->norm() * dataNorm_) : 0;
}

void LowRankRun::remeasure(std::shared_ptr<const Measurements> measurements) {
    measurements_ = std::move(measurements);
    dataNorm_ = measurements_->values().norm();
    moveTo(evaluate(current_.matrix));
}

Summary LowRankRun::finish(StopCriterion criterion) {
    if (parameters_.values().contains("rank") && !summary_.derived.contains("rank"))
        chosen("rank", current_.matrix.rank());
    return stoppedBy(criterion, summary_);
}

} // namespace lacuna
