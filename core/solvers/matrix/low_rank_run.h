#pragma once

#include <lacuna/linalg/blas.h>
#include <lacuna/linalg/partial_svd.h>
#include <lacuna/solvers/matrix/measurements.h>
#include <lacuna/solvers/recovery.h>

namespace lacuna {

/// A matrix X, and b - A(X).
struct Iterate {
    linalg::LowRank matrix;
    linalg::Vector residual;
};

/// A loss at an iterate. Its gradient with respect to X is -A*(descent).
struct LossAt {
    double value = 0;
    linalg::Vector descent;

    LossAt(const Loss& loss, const linalg::Vector& residual, double smoothing = 0);
};

/// A run on any measurements: the SVD, the current iterate, which starts at zero, and the reporting.
/// decompose(), report() and any large product throw linalg::Interrupted after a cancel.
class LowRankRun {
public:
    /// Refers to the parameters, which must outlive it. Singular values and bounds are reported times
    /// `scale`.
    LowRankRun(std::shared_ptr<const Measurements> measurements, const Parameters& parameters,
               const std::stop_token& stop, double scale = 1, std::optional<Loss> loss = std::nullopt);
    virtual ~LowRankRun() = default;

    const Measurements& measurements() const { return *measurements_; }
    const Parameters& parameters() const { return parameters_; }
    const std::stop_token& stop() const { return stop_; }
    /// The caller's loss if there is one, and otherwise the paper's.
    Loss lossOr(Loss usual) const { return loss_.value_or(std::move(usual)); }

    /// The parameter's value or, if it is on automatic or is none of this solver's, `derived`, which then
    /// goes into the summary.
    double chosen(const std::string& name, double derived);
    /// What chosen() has last given for that name.
    double chosen(const std::string& name) const;
    Summary& summary() { return summary_; }

    const Iterate& current() const { return current_; }
    /// The number of iterates reported.
    int iteration() const { return summary_.last.iteration; }
    virtual bool hasIterationsLeft() const { return iterationsLeft() > 0; }
    /// Allows `times` times `max-iterations` more.
    void renewIterations(int times) {
        firstIteration_ = iteration() + (times - 1) * parameters().integer("max-iterations");
    }
    /// The norms of the current residual and of b.
    double misfit() const { return misfit_; }
    double dataNorm() const { return dataNorm_; }

    /// The wanted part of the SVD of the terms plus step A*(direction). The first term is the iterate that
    /// the step starts from.
    linalg::LowRank decompose(const std::vector<linalg::Term>& terms, double step,
                              const linalg::Vector& direction, const linalg::Wanted& wanted);
    linalg::LowRank decompose(const linalg::Operator& matrix, const linalg::Wanted& wanted,
                              const linalg::LowRank* from = nullptr);
    Iterate evaluate(linalg::LowRank matrix) const;
    /// The norm of the objective's gradient along the matrices of the current rank, where the loss falls
    /// along A*(descent) and the penalty has these slopes at the singular values.
    double tangentGradient(const linalg::Vector& descent, const linalg::Vector& slopes) const;

    /// Makes this the current iterate, and returns how far it lies from the last.
    double advance(Iterate next);
    /// The same without the distance, which costs about as much as evaluate().
    void moveTo(Iterate next);
    /// Reports the current iterate as the next iteration. The run fills in what it knows of the record.
    void report(IterationRecord record);
    void report(double objective, std::vector<LowerBound> bounds = {});
    /// A gradient of ||b - A(X)||^2 / 2 and its penalty, as IterationRecord::stationarity.
    double relativeGradient(double gradient) const;

    Summary finish(StopCriterion criterion);

protected:
    int iterationsLeft() const;
    /// Goes on from the current iterate with other measurements of the same matrix.
    void remeasure(std::shared_ptr<const Measurements> measurements);
    /// Tells of summary().last.
    virtual void reported() = 0;

private:
    linalg::SerialBlas serial_;
    std::shared_ptr<const Measurements> measurements_;
    const Parameters& parameters_;
    std::stop_token stop_;
    double scale_;
    std::optional<Loss> loss_;
    double dataNorm_;
    double misfit_;
    int firstIteration_ = 0;
    linalg::PartialSvd partialSvd_;
    Iterate current_;
    Summary summary_;
};

} // namespace lacuna
