#pragma once

#include <lacuna/pipeline/known_rank.h>
#include <lacuna/pipeline/recipe.h>
#include <lacuna/pipeline/scene.h>

#include <array>
#include <cstdint>
#include <string>
#include <vector>

namespace lacuna {

/// A parameter to vary, from one end of a range to the other.
struct SweepAxis {
    std::string name;
    double from = 0;
    double to = 1;
    int steps = 5;
    Scale scale = Scale::Linear;
    /// If not empty, these are the values, and the range and the steps are ignored.
    std::vector<double> listed;
};

/// Reads NAME=FROM:TO:STEPS[:log] or NAME=VALUE,VALUE,... Throws UsageError.
SweepAxis parseSweepAxis(std::string_view text);

/// The axes of the rank that the clean data has, and of the side of a square random matrix.
inline constexpr const char* trueRankAxis = "true-rank";
inline constexpr const char* matrixSizeAxis = "matrix-size";
/// That of the correlation in a random matrix's factors, and that which counts Sweep::splits from 1.
inline constexpr const char* correlationAxis = "correlation";
inline constexpr const char* splitAxis = "split";

/// What randomMatrix() needs besides a seed.
struct MatrixModel {
    Extent extent;
    int rank = 1;
    Factors factors = Factors::Gaussian;
    double correlation = 0;

    bool operator==(const MatrixModel&) const = default;
};

/// What solvers are told of the true rank, as far as they have the parameter for it.
enum class RankHint {
    None,
    Exact,        ///< `rank` is the true rank.
    Overestimate, ///< `max-rank` is one and a half times the true rank.
};

/// A matrix of ratings, NaN where there is none, and those of them that are kept back to test on.
struct RatingSplit {
    ImagePtr ratings;
    MaskPtr tested;
};

struct Sweep {
    /// A recipe for each solver. They differ only in the solver and its parameters.
    std::vector<Recipe> recipes;
    /// One or two. Varying the damage turns it on.
    std::vector<SweepAxis> axes;
    /// Seeds of the damage or, without a reference, of the held-out pixels. If empty, the recipes' own, or 1.
    std::vector<std::uint64_t> seeds;
    /// Without a reference, the share of the observed pixels that is hidden from the solver and scored.
    double heldOut = 0.1;
    /// If present, there is no input: each run damages a random matrix that is drawn from its seed.
    /// Otherwise the true rank is the one that the input is cut to.
    std::optional<MatrixModel> matrix;
    RankHint rankHint = RankHint::None;
    /// A run succeeds if its relative error is below this.
    double successBelow = 1e-3;
    /// Whether the seeds draw a solver's random start, and all runs of a point have one problem.
    bool seedsDrawStart = false;
    /// If not empty, these are the inputs, along the axis `split`.
    std::vector<RatingSplit> splits;

    bool varies(std::string_view name) const;
};

/// The same recipe for another solver, which starts from its own defaults.
Recipe withSolver(Recipe recipe, const std::string& solver);

/// What a sweep can vary besides a solver's own parameters: the denoising level, and the damage if asked.
std::vector<ParameterSpec> recipeParameters(bool withDamage);

/// One solver at one value of each axis.
struct SweepPoint {
    /// An index into Sweep::recipes.
    int solver = 0;
    /// An index into each axis's values; 0 for an axis that is not there.
    std::array<int, 2> step = {};

    bool operator==(const SweepPoint&) const = default;
};

struct SweepRun {
    SweepPoint point;
    std::uint64_t seed = 1;
    /// Restoring with this recipe is the run.
    Recipe recipe;
    /// Present if the sweep has one.
    std::optional<MatrixModel> matrix;
};

/// A sweep, checked and spelled out.
struct SweepPlan {
    Sweep sweep;
    /// The declaration and the values of each axis. Whole numbers that round to the same value appear once.
    std::vector<ParameterSpec> specs;
    std::vector<std::vector<double>> values;
    /// The seed changes fastest, then the second axis, the first, and the solver.
    std::vector<SweepRun> runs;
};

/// Throws UsageError if a solver lacks a parameter, a value is out of range, or there are too many runs.
SweepPlan planSweep(Sweep sweep);

/// Such as "p=0.5 rank=20".
std::string describeValues(const SweepPlan& plan, const SweepPoint& point);

} // namespace lacuna
