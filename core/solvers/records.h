#pragma once

#include <lacuna/imaging/image.h>
#include <lacuna/imaging/noise_estimate.h>
#include <lacuna/solvers/parameters.h>

#include <functional>
#include <optional>
#include <string>
#include <vector>

// What a solver tells of its work.

namespace lacuna {

/// Builds the current estimate, in the layout and sample type of the problem's image.
using CurrentImage = std::function<Image()>;

/// A level to compare the nonzero singular values with.
struct LowerBound {
    enum class Kind {
        Guaranteed,    ///< Proven for the solver's limit points under the present settings.
        NotGuaranteed, ///< A proven bound whose conditions the present settings break.
        Level,         ///< A threshold or smoothing level that was never a bound.
    };

    std::string name;
    double value = 0;
    Kind kind = Kind::Level;
    /// One sentence on where it comes from, or on the condition that fails.
    std::string note;
    /// Set, with the kind NotGuaranteed, if the conditions hold but the run ended short of a limit point.
    bool stoppedShort = false;
};

/// The state after one iteration. Singular values and bounds are on the 0-1 scale: real values over the
/// span of valueRange().
struct IterationRecord {
    /// Counts from 1.
    int iteration = 0;
    /// The function that the solver is minimising, in its own units.
    double objective = 0;
    /// ||estimate - data|| / ||data|| over the known pixels.
    double residual = 0;
    /// Absent for a solver that has no spectrum.
    std::optional<int> rank;
    /// The nonzero singular values, largest first.
    std::vector<double> singularValues;
    /// The paper's own bound comes first; see mainBound(). A solver's names are the same at every iteration.
    std::vector<LowerBound> bounds;
    /// The share of the work that is done, if the solver knows it in advance.
    std::optional<double> progress;
    /// False for a solver that minimises nothing, whose `objective` then has no meaning.
    bool hasObjective = true;
    /// The stationarity residual: the size of the objective's gradient, or of the proximal step that stands
    /// for it, over the size that the loss's gradient can have at zero. The solvers of the papers give it.
    std::optional<double> stationarity;
    /// The objective itself, if `objective` is a smoothed form of it.
    std::optional<double> unsmoothedObjective;
    /// The earlier iteration that this one goes back to, since that predicted the held-out pixels best.
    std::optional<int> returnsTo;
};

/// The index of the bound that says the most: the highest of those that stand as the solver's first does.
std::size_t mainBound(const IterationRecord& record);

/// An iteration as the front ends plot it.
struct TracePoint {
    IterationRecord record;
    /// Time in the solver so far. Time spent in an observer, and so any pause, is not counted.
    double seconds = 0;
    /// Present if there is a reference and RunOptions::scoreIterations is set.
    std::optional<double> psnr;
    /// ||estimate - reference|| / ||reference||. Present when `psnr` is.
    std::optional<double> relativeError;
};
using Trace = std::vector<TracePoint>;

enum class StopReason { Converged, IterationLimit, Cancelled, Failed };

/// "converged", "iteration_limit", "cancelled" or "failed".
std::string_view toString(StopReason reason);

/// The test that ended a run. The first six count as StopReason::Converged.
enum class StopCriterion {
    Tolerance,      ///< The step, or the optimality condition, is within the tolerance.
    Stall,          ///< Steps have become small against the misfit that remains.
    Discrepancy,    ///< The misfit is no more than the noise.
    Saturation,     ///< The fit has about as many unknowns as there are known entries.
    Schedule,       ///< A fixed number of iterations is done.
    HeldOut,        ///< The result is the iterate that predicted held-out pixels best.
    IterationLimit, ///< No test was met in the iterations allowed.
    Cancel,
    Failure,
};

/// Its name in a report, such as "held_out".
std::string_view toString(StopCriterion criterion);
StopReason reasonFor(StopCriterion criterion);

struct Summary {
    /// A summary reads as a failure until a solver says otherwise.
    StopReason stopReason = StopReason::Failed;
    /// The cause, if the run failed.
    std::string message;
    /// The last iteration. Its number is 0 if there was none.
    IterationRecord last;
    /// What the solver chose for the parameters left on automatic.
    ParameterValues derived;
    /// The noise that the solver finally assumed, if it improved on the problem's.
    std::optional<NoiseLevel> noise;
    /// Absent only in a run that release 1.1 or an earlier one has stored.
    std::optional<StopCriterion> stopCriterion;
    /// One-line remarks for the user.
    std::vector<std::string> notes;
    /// If the settings break a condition of the main bound: values of parameters that would meet it.
    ParameterValues parametersForBound;
};

/// Sets the criterion, and the reason that goes with it.
Summary stoppedBy(StopCriterion criterion, Summary summary = {});

/// A few words for the user on why the run ended, such as "schedule finished".
std::string_view describeStop(const Summary& summary);

/// A matrix as U diag(values) V', in real values. U and V have orthonormal columns, one for each value. Of an
/// image, U has a row for each of its rows, channel after channel, and V one for each of its columns.
struct LowRankFactors {
    Plane u;
    std::vector<double> values;
    Plane v;
};

struct Solution {
    /// The estimate of every pixel, finite, in the layout and sample type of the problem's image.
    /// After a cancel it is the latest estimate. It may be empty after a failure or an early cancel.
    Image image;
    Summary summary;
    /// The known pixels taken for outliers. Empty if the solver does not look for them.
    Mask outliers;
    /// Those of a whole-matrix solver's estimate; null for any other.
    std::shared_ptr<const LowRankFactors> factors;
};

enum class Quality { Fast, Balanced, Best };

/// "fast", "balanced" or "best". Parsing throws UsageError.
std::string_view toString(Quality quality);
Quality parseQuality(std::string_view name);

/// Where a solver is listed: Lacuna's own, those of the four papers, or what they are compared with.
enum class SolverGroup { Default, Papers, Baselines };

} // namespace lacuna
