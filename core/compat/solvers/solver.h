#pragma once

#include <lacuna/imaging/slices.h>
#include <lacuna/solvers/records.h>

#include <stop_token>

// The solvers as releases 1.0 and 1.1 gave them. New programs use solvers/solver_spec.h.

namespace lacuna {

class Repairs;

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
};

/// Called on the solver's calling thread after each iteration. It may block, which pauses the solver.
/// The CurrentImage is valid only during the call. An Observer may be empty.
using Observer = std::function<void(const IterationRecord&, const CurrentImage&)>;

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
