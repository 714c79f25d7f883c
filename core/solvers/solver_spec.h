#pragma once

#include <lacuna/imaging/box.h>
#include <lacuna/solvers/recovery.h>

#include <stop_token>

// What a solver is given, and how it is declared.

namespace lacuna {

class FillCache;

/// What the patch solver does with a problem: it fills the holes, and then removes the noise.
struct Stages {
    enum class Fill {
        None,
        Sites,   ///< Each cluster of a picture's holes alone, so that its fill can be cached.
        Regions, ///< The boxes around the holes.
        Joint,   ///< The whole image, with the noise and its outliers weighed at the same time.
    };
    enum class Denoising {
        None,
        Groups, ///< Shrinkage of the singular values of patch groups.
        Guided, ///< The same, starting from the trained network's estimate.
    };

    Fill fill = Fill::None;
    Denoising denoising = Denoising::None;

    bool operator==(const Stages&) const = default;
};

/// Their names in a report.
std::string_view toString(Stages::Fill fill);
std::string_view toString(Stages::Denoising denoising);

/// All that a solver may see. The clean reference is never part of it.
struct InverseProblem {
    /// Gray or colour, and a volume only for SolverTraits::takesVolumes. Known samples are finite; missing
    /// ones hold anything and must be ignored.
    const Image& image;
    /// Has the image's extent, and at least one known voxel.
    const Mask& missing;
    /// The noise to remove, in real values. Without it the known voxels are exact.
    std::optional<NoiseLevel> noise;
    /// Whether `noise` is an estimate that the solver may improve on, rather than the user's word.
    bool noiseIsEstimate = false;
    /// Whether a trained network may supply the image's values. That is never so for scans and tables.
    bool isPhotograph = false;
    /// Marks the places that holes may be filled from. Null for anywhere.
    const Mask* source = nullptr;
    /// From the plan. If absent, a solver that has stages chooses them.
    std::optional<Stages> stages;
    /// Where a solver with local spectra takes the one that it reports. The centre if absent.
    std::optional<Voxel> probe;
    /// If set, the solver may keep its fills here and take earlier ones.
    FillCache* fills = nullptr;
};

/// Something that happened in a run. A solver tells of the last three kinds, and the pipeline adds the rest.
struct RunEvent {
    enum class Kind {
        Frame,     ///< Work on `frame` begins.
        Noise,     ///< `noise` is about to be removed.
        Start,     ///< `estimate` is what the solver starts from. Not every solver has one.
        Progress,  ///< `progress` has moved, within a long iteration or at its end.
        Iteration, ///< An iteration is done, with `point` and `estimate`.
    };

    Kind kind = Kind::Iteration;
    int frame = 0;
    /// The share of the frame's work that is done.
    double progress = 0;
    /// The solver gives the record. The pipeline adds the scores, and for every kind the time.
    TracePoint point;
    /// With deviations on the 0-1 scale.
    NoiseLevel noise;
    /// Valid only during the call. From the pipeline, it is what would be the result if the run ended now.
    CurrentImage estimate;
    /// Whether all frames are being restored together. `progress` is then that of them all.
    bool together = false;
};

/// It is called on the thread that started the run, and may be empty. Blocking in it pauses the run.
using RunObserver = std::function<void(const RunEvent&)>;

/// The patches that are most like the one at some voxel, and the singular values of their matrix.
struct PatchGroup {
    std::vector<double> singularValues;
    std::vector<Box> patches;
    /// The level to compare the values with, if it is not that of the run's records.
    std::optional<double> level;
};

struct SolverTraits {
    /// It factorises the image as one matrix, which limits the image's size.
    bool wholeMatrix = false;
    /// It takes a volume as one problem, and has the parameter `dimensions`. Other solvers get slices.
    bool takesVolumes = false;
    /// It takes the whole model of estimateNoiseModel(), and has the parameter `rician`. Other solvers get
    /// white noise and outliers.
    bool modelsNoise = false;
    /// It fills in Solution::outliers.
    bool marksOutliers = false;
    /// It heeds InverseProblem::source.
    bool takesSource = false;
    /// Without noise, its estimates have the known voxels bit for bit. For other solvers the pipeline copies
    /// them in.
    bool keepsKnown = false;
    /// It heeds InverseProblem::noise. If not, a note tells the user so.
    bool removesNoise = true;
};

/// An entry of the registry. The functions after `traits` may be null.
struct SolverSpec {
    std::string id;
    std::string label;
    /// A sentence or two on the model and when to pick it.
    std::string help;
    /// The most telling ones come first. The window folds all but four away.
    std::vector<ParameterSpec> parameters;
    std::function<Solution(const InverseProblem&, const Parameters&, const RunObserver&,
                           const std::stop_token&)>
        solve;
    SolverGroup group = SolverGroup::Baselines;
    SolverTraits traits;
    /// The values that take the place of the defaults, for a quality and for a picture or a scan.
    std::function<ParameterValues(Quality, bool forScan)> preset;
    /// Throws UsageError naming the parameters that make no sense together.
    std::function<void(const Parameters&)> checkTogether;
    std::function<Stages(const InverseProblem&, const Parameters&)> planStages;
    /// The group at a voxel of any iterate, for a solver whose spectrum is local.
    std::function<PatchGroup(const Image&, Voxel, const Parameters&)> spectrumAt;
    /// The published variant of a paper's solver, on any linear measurements.
    std::function<Recovered(const RecoveryProblem&, const Parameters&, const RecoveryObserver&,
                            const std::stop_token&)>
        recover;
    /// The values that take the place of the defaults in that variant.
    ParameterValues publishedDefaults;
};

/// The defaults, overridden by the preset and then by `overrides`. Throws UsageError if one of those is
/// unknown or out of range.
Parameters resolveParameters(const SolverSpec& solver, const ParameterValues& overrides = {},
                             Quality quality = Quality::Balanced, bool forScan = false);

} // namespace lacuna
