#pragma once

#include <lacuna/studies/sweep_summary.h>

namespace lacuna {

/// What a paper says of one solver at one point: a number, or else words.
struct Published {
    std::optional<double> value;
    std::string claim;
};

/// The image that an experiment is on.
struct ExperimentImage {
    /// The paper's, as the object of a sentence.
    std::string published;
    /// The name of the bundled file that stands in for it.
    std::string sample;
};

/// A table or figure of a paper, as a sweep with the published results beside it.
struct Experiment {
    std::string name;
    std::string title;
    /// The paper's method and its authors, and which table or figure it is.
    std::string method;
    std::string paper;
    std::string source;
    /// The problem, and any departure from the paper's.
    std::string description;
    SweepMeasure measure = &SweepMeasures::relativeError;
    /// All of the table. Its axes are listed, and it has no seeds.
    Sweep sweep;
    /// Absent for random matrices.
    std::optional<ExperimentImage> image;
    /// A row for each value of the first axis, or each pair with the second changing fastest. A row has an
    /// entry for each solver, or none.
    std::vector<std::vector<Published>> published;
    /// How many draws the paper averages.
    int publishedSeeds = 1;
    /// A short run takes this many draws, and this many values of the first axis, or all if it is 0.
    int shortSeeds = 1;
    int shortSteps = 0;
};

/// Those of a paper are next to each other.
const std::vector<Experiment>& allExperiments();

/// Throws UsageError listing the names.
const Experiment& findExperiment(std::string_view name);

/// How much of an experiment to run.
struct ExperimentScope {
    /// Every row, and as many draws as the paper has.
    bool full = false;
    /// If not empty, these take the place of the experiment's.
    std::vector<std::uint64_t> seeds;
    /// If not empty, only these of its solvers.
    std::vector<std::string> solvers;
};

/// The sweep to run. Throws UsageError.
SweepPlan planExperiment(const Experiment& experiment, const ExperimentScope& scope = {});

/// An image as the papers take it: gray, as float64 from 0 to 1. Of a volume, the middle slice across z.
Inputs experimentInputs(const Image& image);

/// One solver at one point of a plan.
struct ExperimentRow {
    PointSummary summary;
    std::string solver;
    /// The value of each axis.
    std::vector<double> values;
    /// The mean over the seeds that have ended.
    std::optional<double> lacuna;
    Published published;
    /// The cause, if a run failed.
    std::string error;
};

/// A row for each point of the plan, in the order of the paper's table: the solver changes fastest.
std::vector<ExperimentRow> experimentRows(const Experiment& experiment, const SweepPlan& plan,
                                          const SweepOutcomes& outcomes);

/// "relative_error", "rmse", "psnr" or "success".
std::string_view measureName(const Experiment& experiment);
/// The same in words, such as "the PSNR in dB".
std::string_view measureLabel(const Experiment& experiment);

/// A value of the experiment's measure, to the digits that the papers print.
std::string formatMeasure(const Experiment& experiment, double value);

/// Whether the figures compare, as a sentence that is empty if they do. `image` names the user's own image,
/// and is empty for the sample.
std::string comparisonNote(const Experiment& experiment, std::string_view image);

/// A line for each row that has ended. `image` is as above.
std::string experimentCsv(const Experiment& experiment, const SweepPlan& plan, const SweepOutcomes& outcomes,
                          std::string_view image);

/// What `lacuna-cli experiment --list --json` prints.
std::string experimentsJson();

} // namespace lacuna
