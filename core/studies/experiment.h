#pragma once

#include <lacuna/studies/findings.h>
#include <lacuna/studies/sweep_summary.h>

#include <filesystem>

namespace lacuna {

/// What a paper says of one solver at one point: a number, or else words.
struct Published {
    std::optional<double> value;
    std::string claim;
    /// Where the paper gives them: its count of iterations, and the deviation of `value` over its draws.
    std::optional<double> iterations;
    std::optional<double> deviation;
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
    /// What the paper sets for this experiment. The published variant takes it in place of the recipes'
    /// parameters.
    ParameterValues asPublished;
    std::vector<Finding> findings;
    /// The paper's ratings, as the object of a sentence; empty if it has none. A random matrix stands in for
    /// them.
    std::string ratings;
};

/// Those of a paper are next to each other.
const std::vector<Experiment>& allExperiments();

/// Throws UsageError listing the names.
const Experiment& findExperiment(std::string_view name);

/// Which variants of the papers' solvers to run. The solvers that they are compared with have only one.
enum class Variants { Tuned, Published, Both };

/// "tuned", "published" or "both". Throws UsageError.
Variants parseVariants(std::string_view name);

/// "tuned", "published" or "baseline".
std::string variantOf(const Recipe& recipe);

/// Reads MovieLens 100k's pairs u1.base and u1.test to u4.base and u4.test, given their folder or one of
/// them. Any other file of users, items and ratings is divided as they are: four times, each testing on
/// another fifth. Throws Error.
std::vector<RatingSplit> readRatingSplits(const std::filesystem::path& path);

/// How much of an experiment to run.
struct ExperimentScope {
    /// Every row, and as many draws as the paper has.
    bool full = false;
    /// If not empty, these take the place of the experiment's.
    std::vector<std::uint64_t> seeds;
    /// If not empty, only these of its solvers.
    std::vector<std::string> solvers;
    Variants variants = Variants::Tuned;
    /// For an experiment on ratings: the data, in place of its stand-in.
    std::vector<RatingSplit> splits;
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
    /// See variantOf().
    std::string variant;
};

/// A row for each point of the plan, in the order of the paper's table: the solver changes fastest.
std::vector<ExperimentRow> experimentRows(const Experiment& experiment, const SweepPlan& plan,
                                          const SweepOutcomes& outcomes);

/// For each finding, a verdict on each variant that has rows.
std::vector<Verdict> verdictsOn(const Experiment& experiment, const std::vector<ExperimentRow>& rows);

/// "relative_error", "rmse", "psnr", "success" or "nmae".
std::string_view measureName(const Experiment& experiment);
/// The same in words, such as "the PSNR in dB".
std::string_view measureLabel(const Experiment& experiment);

/// A value of the experiment's measure, to the digits that the papers print.
std::string formatMeasure(const Experiment& experiment, double value);

/// Whether the figures compare, as a sentence that is empty if they do. `image` names the user's own image
/// or ratings, and is empty for their stand-in.
std::string comparisonNote(const Experiment& experiment, std::string_view image);

/// A line for each row that has ended. `image` is as above.
std::string experimentCsv(const Experiment& experiment, const SweepPlan& plan, const SweepOutcomes& outcomes,
                          std::string_view image);

/// The rows as cells of text, under a row of headings.
std::vector<std::vector<std::string>> experimentTable(const Experiment& experiment, const SweepPlan& plan,
                                                      const std::vector<ExperimentRow>& rows);

/// For each finding, a line with its text and its verdicts.
std::vector<std::string> findingLines(const Experiment& experiment, const std::vector<ExperimentRow>& rows);

/// That table as a LaTeX table that needs no package, with the findings in its caption.
std::string experimentLatex(const Experiment& experiment, const SweepPlan& plan,
                            const SweepOutcomes& outcomes, std::string_view image);

/// What `lacuna-cli experiment --list --json` prints.
std::string experimentsJson();

} // namespace lacuna
