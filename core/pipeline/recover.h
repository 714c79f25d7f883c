#pragma once

#include <lacuna/solvers/recovery.h>

namespace lacuna {

/// A penalty on each singular value.
struct SpectralPenalty {
    /// The x that minimises (x - value)^2 / 2 + step cost(x).
    std::function<double(double value, double step)> proximal;
    /// If it is null, the objective that is reported is the misfit alone.
    std::function<double(double value)> cost;
};

/// Recovers a matrix from linear measurements, by the published variant of one of the papers' solvers.
/// Throws UsageError for any other solver, for a parameter that it lacks, or for a loss that its paper does
/// not allow. Throws Error before the run if the map does not fit the measurements or memory, and later if
/// the solver diverges. A cancel is not an error.
Recovered recover(const RecoveryProblem& problem, std::string_view solver, ParameterValues parameters = {},
                  const RecoveryObserver& observer = {}, const std::stop_token& stop = {});

/// Minimises the problem's loss, or else half the squared misfit, plus a penalty of the caller's. The
/// parameters are `max-iterations` and `svd`.
Recovered recoverWith(const SpectralPenalty& penalty, const RecoveryProblem& problem,
                      const ParameterValues& parameters = {}, const RecoveryObserver& observer = {},
                      const std::stop_token& stop = {});

/// The same for the entries of a matrix that are not NaN, where the partial SVD makes a step cheap.
Recovered completeWith(const SpectralPenalty& penalty, const Plane& matrix,
                       const ParameterValues& parameters = {}, const RecoveryObserver& observer = {},
                       const std::stop_token& stop = {});

} // namespace lacuna
