#include <lacuna/studies/experiment.h>

#include <lacuna/support/text.h>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <algorithm>
#include <map>

namespace lacuna {

namespace {

struct MeasureNames {
    SweepMeasure measure;
    std::string_view name;
    std::string_view label;
};

const MeasureNames& namesOf(const Experiment& experiment) {
    static constexpr std::array<MeasureNames, 5> names = {{
        {&SweepMeasures::psnr, "psnr", "the PSNR in dB"},
        {&SweepMeasures::success, "success", "the success rate"},
        {&SweepMeasures::rmse, "rmse", "the root mean square error"},
        {&SweepMeasures::relativeError, "relative_error", "the relative error"},
        {&SweepMeasures::nmae, "nmae", "the normalised mean absolute error"},
    }};
    return names.at(std::ranges::find(names, experiment.measure, &MeasureNames::measure) - names.begin());
}

std::string forLatex(std::string_view text) {
    static const std::map<std::string_view, std::string_view> spellings = {{"%", "\\%"},
                                                                           {"_", "\\_"},
                                                                           {"&", "\\&"},
                                                                           {"#", "\\#"},
                                                                           {"$", "\\$"},
                                                                           {"{", "\\{"},
                                                                           {"}", "\\}"},
                                                                           {"\\", "\\textbackslash{}"},
                                                                           {"~", "\\textasciitilde{}"},
                                                                           {"^", "\\textasciicircum{}"},
                                                                           {"±", "$\\pm$"},
                                                                           {"μ", "$\\mu$"},
                                                                           {"₀", "$_0$"}};
    std::string escaped;
    while (!text.empty()) {
        const auto found =
            std::ranges::find_if(spellings, [&](const auto& entry) { return text.starts_with(entry.first); });
        escaped += found != spellings.end() ? found->second : text.substr(0, 1);
        text.remove_prefix(found != spellings.end() ? found->first.size() : 1);
    }
    return escaped;
}

} // namespace

std::string_view measureName(const Experiment& experiment) {
    return namesOf(experiment).name;
}

std::string_view measureLabel(const Experiment& experiment) {
    return namesOf(experiment).label;
}

std::string formatMeasure(const Experiment& experiment, double value) {
    if (experiment.measure == &SweepMeasures::success)
        return fmt::format("{:.0f}%", 100 * value);
    if (experiment.measure == &SweepMeasures::nmae)
        return fmt::format("{:.4f}", value);
    return experiment.measure == &SweepMeasures::psnr ? fmt::format("{:.2f}", value)
                                                      : fmt::format("{:.2e}", value);
}

std::string comparisonNote(const Experiment& experiment, std::string_view image) {
    if (!experiment.ratings.empty())
        return fmt::format("The paper uses {}. {}", experiment.ratings,
                           image.empty() ? "A random matrix stands in, so the figures do not compare."
                                         : fmt::format("The figures compare only if {} is the same.", image));
    if (!experiment.image)
        return {};
    if (image.empty())
        return fmt::format("The paper uses {}. This is the sample {}, so the figures do not compare.",
                           experiment.image->published, experiment.image->sample);
    return fmt::format("The paper uses {}. The figures compare only if {} is the same.",
                       experiment.image->published, image);
}

std::string experimentCsv(const Experiment& experiment, const SweepPlan& plan, const SweepOutcomes& outcomes,
                          std::string_view image) {
    std::string csv;
    for (const ParameterSpec& spec : plan.specs)
        csv += spec.name + ",";
    csv +=
        "solver,measure,lacuna,published,published_claim,lowest,highest,rank,iterations,seconds,runs,source,"
        "note,error,variant,deviation,published_deviation,published_iterations,findings\n";
    const std::string source = csvText(experiment.paper + ", " + experiment.source);
    const std::string note = csvText(comparisonNote(experiment, image));
    const std::vector<ExperimentRow> rows = experimentRows(experiment, plan, outcomes);
    const std::vector<Verdict> verdicts = verdictsOn(experiment, rows);
    for (const ExperimentRow& row : rows) {
        const PointSummary& summary = row.summary;
        const auto runs =
            std::ranges::count_if(std::span(outcomes).subspan(summary.firstRun, plan.sweep.seeds.size()),
                                  [](const auto& outcome) { return outcome.has_value(); });
        if (runs == 0)
            continue;
        for (const double value : row.values)
            csv += csvNumber(value) + ",";
        csv += fmt::format("{},{},{},{},{},", row.solver, measureName(experiment), csvNumber(row.lacuna),
                           csvNumber(row.published.value), csvText(row.published.claim));
        for (const auto& number : {summary.lowest.*experiment.measure, summary.highest.*experiment.measure,
                                   summary.mean.rank, summary.mean.iterations, summary.mean.seconds})
            csv += csvNumber(number) + ",";
        std::string findings;
        for (const Verdict& verdict : verdicts) {
            if (verdict.variant == row.variant)
                findings += fmt::format("{}{} [{}]", findings.empty() ? "" : " ", verdict.finding->text,
                                        describe(verdict));
        }
        csv +=
            fmt::format("{},{},{},{},{},{},{},{},{}\n", runs, source, note, csvText(row.error), row.variant,
                        csvNumber(summary.deviation.*experiment.measure), csvNumber(row.published.deviation),
                        csvNumber(row.published.iterations), csvText(findings));
    }
    return csv;
}

std::vector<std::vector<std::string>> experimentTable(const Experiment& experiment, const SweepPlan& plan,
                                                      const std::vector<ExperimentRow>& rows) {
    const bool hasCounts = std::ranges::any_of(
        rows, [](const ExperimentRow& row) { return row.published.iterations.has_value(); });
    const auto figure = [&](double value, std::optional<double> deviation) {
        const bool shows = deviation && experiment.measure != &SweepMeasures::success;
        return formatMeasure(experiment, value) +
               (shows ? " ± " + formatMeasure(experiment, *deviation) : "");
    };
    const auto count = [](std::optional<double> value) { return value ? fmt::format("{:.0f}", *value) : ""; };
    std::vector<std::vector<std::string>> table(1);
    for (const ParameterSpec& spec : plan.specs)
        table[0].push_back(spec.name);
    table[0].insert(table[0].end(), {"solver", "variant", std::string(measureName(experiment)),
                                     "in the paper", "iterations"});
    if (hasCounts)
        table[0].emplace_back("in the paper");
    for (const ExperimentRow& row : rows) {
        std::vector<std::string>& cells = table.emplace_back();
        std::ranges::transform(row.values, std::back_inserter(cells), formatNumber);
        const Published& paper = row.published;
        cells.insert(cells.end(), {row.solver, row.variant,
                                   row.lacuna ? figure(*row.lacuna, row.summary.deviation.*experiment.measure)
                                   : row.error.empty() ? ""
                                                       : "failed",
                                   paper.value ? figure(*paper.value, paper.deviation) : paper.claim,
                                   count(row.summary.mean.iterations)});
        if (hasCounts)
            cells.push_back(count(paper.iterations));
    }
    return table;
}

std::vector<std::string> findingLines(const Experiment& experiment, const std::vector<ExperimentRow>& rows) {
    const std::vector<Verdict> verdicts = verdictsOn(experiment, rows);
    std::vector<std::string> lines;
    for (const Finding& finding : experiment.findings) {
        std::string& line = lines.emplace_back("The paper: " + finding.text);
        for (const Verdict& verdict : verdicts) {
            if (verdict.finding == &finding)
                line += fmt::format(" {}: {}.", verdict.variant == "tuned" ? "Tuned" : "As published",
                                    describe(verdict));
        }
    }
    return lines;
}

std::string experimentLatex(const Experiment& experiment, const SweepPlan& plan,
                            const SweepOutcomes& outcomes, std::string_view image) {
    const std::vector<ExperimentRow> rows = experimentRows(experiment, plan, outcomes);
    const std::vector<std::vector<std::string>> table = experimentTable(experiment, plan, rows);
    std::string caption = fmt::format("{}, after {}, {}. {}", experiment.title, experiment.paper,
                                      experiment.source, comparisonNote(experiment, image));
    for (const std::string& line : findingLines(experiment, rows))
        caption += "\n" + line;
    std::string text =
        fmt::format("\\begin{{table}}\n\\centering\n\\caption{{{}}}\n\\begin{{tabular}}{{{}}}\n\\hline\n",
                    forLatex(caption),
                    std::string(plan.specs.size(), 'r') + "ll" +
                        std::string(table[0].size() - plan.specs.size() - 2, 'r'));
    for (const std::vector<std::string>& cells : table) {
        for (const std::string& cell : cells)
            text += forLatex(cell) + (&cell == &cells.back() ? " \\\\\n" : " & ");
        text += &cells == table.data() ? "\\hline\n" : "";
    }
    return text + "\\hline\n\\end{tabular}\n\\end{table}\n";
}

std::string experimentsJson() {
    using Json = nlohmann::ordered_json;
    Json list = Json::array();
    for (const Experiment& experiment : allExperiments()) {
        Json solvers = Json::array();
        for (const Recipe& recipe : experiment.sweep.recipes)
            solvers.push_back(recipe.solver);
        Json findings = Json::array();
        for (const Finding& finding : experiment.findings)
            findings.push_back(finding.text);
        list.push_back({{"name", experiment.name},
                        {"title", experiment.title},
                        {"method", experiment.method},
                        {"paper", experiment.paper},
                        {"source", experiment.source},
                        {"description", experiment.description},
                        {"measure", measureName(experiment)},
                        {"solvers", solvers},
                        {"findings", findings},
                        {"image", experiment.image ? Json(experiment.image->published) : Json()},
                        {"runs", planExperiment(experiment).runs.size()},
                        {"full_runs", planExperiment(experiment, {.full = true}).runs.size()}});
    }
    return list.dump(2) + "\n";
}

} // namespace lacuna
