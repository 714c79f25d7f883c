#include <lacuna/studies/experiment.h>

#include <lacuna/support/text.h>

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include <algorithm>

namespace lacuna {

namespace {

struct MeasureNames {
    SweepMeasure measure;
    std::string_view name;
    std::string_view label;
};

const MeasureNames& namesOf(const Experiment& experiment) {
    static constexpr std::array<MeasureNames, 4> names = {{
        {&SweepMeasures::psnr, "psnr", "the PSNR in dB"},
        {&SweepMeasures::success, "success", "the success rate"},
        {&SweepMeasures::rmse, "rmse", "the root mean square error"},
        {&SweepMeasures::relativeError, "relative_error", "the relative error"},
    }};
    return names.at(std::ranges::find(names, experiment.measure, &MeasureNames::measure) - names.begin());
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
    return experiment.measure == &SweepMeasures::psnr ? fmt::format("{:.2f}", value)
                                                      : fmt::format("{:.2e}", value);
}

std::string comparisonNote(const Experiment& experiment, std::string_view image) {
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
        "note,error\n";
    const std::string source = csvText(experiment.paper + ", " + experiment.source);
    const std::string note = csvText(comparisonNote(experiment, image));
    for (const ExperimentRow& row : experimentRows(experiment, plan, outcomes)) {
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
        csv += fmt::format("{},{},{},{}\n", runs, source, note, csvText(row.error));
    }
    return csv;
}

std::string experimentsJson() {
    using Json = nlohmann::ordered_json;
    Json list = Json::array();
    for (const Experiment& experiment : allExperiments()) {
        Json solvers = Json::array();
        for (const Recipe& recipe : experiment.sweep.recipes)
            solvers.push_back(recipe.solver);
        list.push_back({{"name", experiment.name},
                        {"title", experiment.title},
                        {"method", experiment.method},
                        {"paper", experiment.paper},
                        {"source", experiment.source},
                        {"description", experiment.description},
                        {"measure", measureName(experiment)},
                        {"solvers", solvers},
                        {"image", experiment.image ? Json(experiment.image->published) : Json()},
                        {"runs", planExperiment(experiment).runs.size()},
                        {"full_runs", planExperiment(experiment, {.full = true}).runs.size()}});
    }
    return list.dump(2) + "\n";
}

} // namespace lacuna
