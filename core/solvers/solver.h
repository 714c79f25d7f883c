#pragma once

#include <lacuna/imaging/image.h>
#include <lacuna/imaging/noise_estimate.h>
#include <lacuna/imaging/slices.h>
#include <lacuna/solvers/parameters.h>

#include <functional>
#include <optional>
#include <stop_token>
#include <string>
#include <vector>

namespace lacuna {

class Repairs;

/// Builds the current estimate, in the layout and sample type of the problem's image.
using CurrentImage = std::function<Image()>;

/// All that a solver may see. The clean reference is never part of it.
struct Problem {
    /// Gray or colour. It is 2-D, unless Solver::planVolume has asked for a volume. Known samples are finite;
    /// missing ones hold anything and must be ignored.
    const Image& image;
    /// Has the image's extent, and at least one known pixel.
    const Mask& missing;
    /// The noise to remove. Without it the known pixels are to be taken as exact.
    std::optional<NoiseLevel> noise;
    /// Whether `noise` is an estimate that the solver may improve on, rather than the user's word.
    bool noiseIsEstimate = false;
    /// Where a solver with local spectra takes the one that it reports. The centre if absent.
    std::optional<Point> probe;
    /// The probe's z in a volume. The centre if absent.
    std::optional<int> probeDepth;
    /// If set, a solver with long iterations calls it within them, on its calling thread, with the share of
    /// all its work that is done. It may block, which pauses the solver.
    std::function<void(double)> onProgress;
    /// Marks the places that holes may be filled from, for a solver with Solver::takesSource. Null for
    /// anywhere.
    const Mask* source = nullptr;
    /// If set, the solver may keep its fills here and take earlier ones.
    Repairs* repairs = nullptr;
    /// If set, a solver that starts from an estimate worth showing calls it with that, as it would an
    /// Observer.
    std::function<void(const CurrentImage&)> onStart;
    /// Whether the image is a photograph, whose values a trained network may supply. Scans and tables are
    /// not.
    bool isPhotograph = false;
};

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
    /// The solver's main bound comes first. A solver's names are the same at every iteration.
    std::vector<LowerBound> bounds;
    /// The share of the work that is done, if the solver knows it in advance.
    std::optional<double> progress;
    /// False for a solver that minimises nothing, whose `objective` then has no meaning.
    bool hasObjective = true;
};

/// Called on the solver's calling thread after each iteration. It may block, which pauses the solver.
/// The CurrentImage is valid only during the call. An Observer may be empty.
using Observer = std::function<void(const IterationRecord&, const CurrentImage&)>;

enum class StopReason { Converged, IterationLimit, Cancelled, Failed };

/// "converged", "iteration_limit", "cancelled" or "failed".
std::string_view toString(StopReason reason);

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
};

struct Solution {
    /// The estimate of every pixel, finite, in the layout and sample type of the problem's image.
    /// After a cancel it is the latest estimate. It may be empty after a failure or an early cancel.
    Image image;
    Summary summary;
    /// The known pixels taken for outliers. Empty if the solver does not look for them.
    Mask outliers;
};

enum class Quality { Fast, Balanced, Best };

/// "fast", "balanced" or "best". Parsing throws UsageError.
std::string_view toString(Quality quality);
Quality parseQuality(std::string_view name);

/// The singular values of a neighbourhood, and the rectangles of the patches that make it up.
struct LocalSpectrum {
    std::vector<double> singularValues;
    std::vector<Point> corners;
    int patchSize = 0;
    /// In a volume, patches need not be square, and each corner has a z too.
    Extent patch;
    std::vector<int> cornerDepths;
};

/// Whether a solver takes a volume as one problem, or a slice at a time.
struct VolumePlan {
    bool threeDimensional = false;
    /// One line for the user on what was chosen, and why. It may be empty.
    std::string note;
};

/// Where a solver is listed: Lacuna's own, those of the four papers, or what they are compared with.
enum class SolverGroup { Default, Papers, Baselines };

/// An entry of the registry.
struct Solver {
    std::string id;
    std::string label;
    /// A sentence or two on the model and when to pick it.
    std::string help;
    std::vector<ParameterSpec> parameters;
    std::function<Solution(const Problem&, const Parameters&, const Observer&, std::stop_token)> solve;
    /// Whether it factorises the image as one matrix, which limits the image's size.
    bool wholeMatrix = false;
    /// The values that a quality gives in place of the defaults. Null if quality has no effect.
    std::function<ParameterValues(Quality)> preset;
    /// The spectrum around a point of any iterate. Null if the solver's spectrum is not local.
    std::function<LocalSpectrum(const Image&, Point, const Parameters&)> spectrumAt;
    /// Decides on a volume with this mask, whose slices would go across the axis. Null if the solver takes
    /// only slices.
    std::function<VolumePlan(const Image&, const Mask&, Axis, const Parameters&)> planVolume;
    /// spectrumAt for a solver that takes volumes. The image may be either.
    std::function<LocalSpectrum(const Image&, Voxel, const Parameters&)> spectrumAtVoxel;
    /// When noise is to be taken for Rician. Null if the solver knows only white noise and outliers, and not
    /// the whole model of estimateNoiseModel().
    std::function<Rician(const Parameters&)> rician;
    /// The values that take the place of the defaults for a medical scan or any other volume.
    ParameterValues scanDefaults;
    SolverGroup group = SolverGroup::Baselines;
    /// Throws UsageError naming the parameters that make no sense together. Null if any values do.
    std::function<void(const Parameters&)> checkTogether;
    /// Whether it fills in Solution::outliers.
    bool marksOutliers = false;
    /// Whether it heeds Problem::source.
    bool takesSource = false;
    /// Whether its estimates have the known pixels bit for bit where there is no noise to remove. Otherwise
    /// the pipeline copies them in.
    bool keepsKnown = false;
};

/// The defaults, overridden by the quality's preset and then by `overrides`. Throws UsageError if one of
/// those is unknown or out of range.
Parameters resolveParameters(const Solver& solver, const ParameterValues& overrides = {},
                             Quality quality = Quality::Balanced);

} // namespace lacuna
