#include <lacuna/pipeline/report.h>

#include <lacuna/pipeline/json_values.h>
#include <lacuna/pipeline/plan.h>
#include <lacuna/pipeline/registry.h>
#include <lacuna/support/names.h>

#include <fmt/format.h>

namespace lacuna {
namespace {

constexpr Names<LowerBound::Kind, 3> boundKinds{"bound", {"guaranteed", "not_guaranteed", "level"}};
constexpr Names<SolverGroup, 3> solverGroups{"group", {"default", "papers", "baselines"}};
constexpr Names<ParameterSpec::Kind, 3> parameterKinds{"kind", {"real", "integer", "choice"}};

/// Parts with the same stages are counted together.
Json describeParts(const std::vector<PartPlan>& parts) {
    Json list = Json::array();
    std::vector<std::optional<Stages>> seen;
    for (const PartPlan& part : parts) {
        if (std::ranges::count(seen, part.stages) > 0)
            continue;
        seen.push_back(part.stages);
        list.push_back({{"count", std::ranges::count(parts, part.stages, &PartPlan::stages)}});
        if (part.stages)
            list.back().update(
                {{"fill", toString(part.stages->fill)}, {"denoising", toString(part.stages->denoising)}});
    }
    return list;
}

/// Frames in a row with the same plan are counted together.
Json describePlan(const RunPlan& plan) {
    Json list = Json::array();
    Json last;
    for (const FramePlan& frame : plan.frames) {
        const auto [low, high] = frame.box;
        const Json entry = {{"layout", toString(frame.layout)},
                            {"reason", frame.reason},
                            {"box", {{"low", {low.x, low.y, low.z}}, {"high", {high.x, high.y, high.z}}}},
                            {"parts", describeParts(frame.parts)},
                            {"lost_slices", frame.lostSlices.size()}};
        if (entry != last) {
            list.push_back({{"first", &frame - plan.frames.data()}, {"count", 0}});
            list.back().update(last = entry);
        }
        list.back()["count"] = list.back()["count"].get<int>() + 1;
    }
    Json all = {{"solver", plan.recipe.solver}, {"frames", list}};
    if (plan.series)
        all["series"] = {{"together", plan.series->together}, {"reason", plan.series->reason}};
    return all;
}

Json describeBound(const LowerBound& bound) {
    return {{"name", bound.name},
            {"value", bound.value},
            {"kind", boundKinds.of(bound.kind)},
            {"stopped_short", bound.stoppedShort},
            {"note", bound.note}};
}

void addSpectrum(Json& report, const IterationRecord& last) {
    if (!last.rank)
        return;
    report["rank"] = *last.rank;
    report["singular_values"] = last.singularValues;
    report["lower_bound"] = last.bounds.empty() ? 0.0 : last.bounds.front().value;
    report["lower_bound_guaranteed"] =
        !last.bounds.empty() && last.bounds.front().kind == LowerBound::Kind::Guaranteed;
    report["lower_bound_stopped_short"] = !last.bounds.empty() && last.bounds.front().stoppedShort;
    report["bounds"] = Json::array();
    for (const LowerBound& bound : last.bounds)
        report["bounds"].push_back(describeBound(bound));
    if (!last.bounds.empty())
        report["main_bound"] = describeBound(last.bounds[mainBound(last)]);
}

Json describeGrain(const NoiseGrain& grain) {
    return {{"gain", grain.gain}, {"white_share", grain.whiteShare}, {"correlation", grain.correlation}};
}

Json describeNoise(const NoiseLevel& noise) {
    const Extent& cells = noise.byPlace.extent();
    const std::span<const double> gains = noise.byPlace.values();
    return {{"sigma", noise.sigma},
            {"outlier_rate", noise.outlierRate},
            {"outlier_sigma", noise.outlierSigma},
            {"distribution", noise.rician ? "rician" : "gaussian"},
            {"description", describe(noise)},
            {"grain", describeGrain(noise.grain)},
            {"chroma", describeGrain(noise.chroma)},
            {"banding", {{"rows", noise.banding[0]}, {"columns", noise.banding[1]}}},
            {"by_brightness", noise.byBrightness},
            {"by_place", gains.empty() ? Json()
                                       : Json{{"cells", {cells.width, cells.height, cells.depth}},
                                              {"gains", std::vector(gains.begin(), gains.end())}}}};
}

Json describeParameter(const ParameterSpec& spec) {
    Json entry = {{"name", spec.name},
                  {"label", spec.label},
                  {"help", spec.help},
                  {"kind", parameterKinds.of(spec.kind)},
                  {"default", jsonValue(spec.defaultValue)}};
    if (!spec.variant.empty())
        entry["variant"] = spec.variant;
    if (spec.kind == ParameterSpec::Kind::Choice) {
        entry["choices"] = spec.choices;
    } else {
        entry["min"] = jsonValue(spec.minimum);
        entry["max"] = jsonValue(spec.maximum);
        entry["scale"] = spec.scale == Scale::Log ? "log" : "linear";
        entry["automatic"] = spec.automatic;
    }
    return entry;
}

} // namespace

std::string reportJson(const Recipe& recipe, const Restoration& restoration) {
    return reportJson(recipe, restoration, {});
}

std::string reportJson(const Recipe& recipe, const Restoration& restoration, const ReportedFiles& files) {
    const Summary& summary = restoration.summary;
    Json report = {{"lacuna", version()},
                   {"solver", recipe.solver},
                   {"quality", toString(recipe.quality)},
                   {"denoise", toString(recipe.denoise)},
                   {"parameters", jsonValues(restoration.parameters)},
                   {"derived", jsonValues(summary.derived)},
                   {"dimensions", restoration.dimensions},
                   {"frames", restoration.frames},
                   {"iterations", summary.last.iteration},
                   {"stop_reason", toString(summary.stopReason)},
                   {"seconds", restoration.seconds},
                   {"objective", summary.last.objective},
                   {"has_objective", summary.last.hasObjective},
                   {"residual", summary.last.residual}};
    for (const auto& [role, name] : files)
        report[role] = name;
    if (summary.stopCriterion)
        report["stop_criterion"] = toString(*summary.stopCriterion);
    if (summary.last.stationarity)
        report["stationarity"] = *summary.last.stationarity;
    if (summary.last.unsmoothedObjective)
        report["unsmoothed_objective"] = *summary.last.unsmoothedObjective;
    if (summary.last.returnsTo)
        report["returned_to"] = *summary.last.returnsTo;
    if (!summary.parametersForBound.empty())
        report["parameters_for_bound"] = jsonValues(summary.parametersForBound);
    if (restoration.plan)
        report["plan"] = describePlan(*restoration.plan);
    if (const auto& scores = restoration.scores) {
        report["psnr"] = scores->psnr;
        report["ssim"] = scores->ssim;
        report["rmse"] = scores->rmse;
        report["relative_error"] = scores->relativeError;
    }
    if (const auto& noise = restoration.noise)
        report["noise"] = describeNoise(*noise);
    if (restoration.outliers)
        report["outliers"] = countMissing(*restoration.outliers);
    report["notes"] = restoration.notes;
    addSpectrum(report, summary.last);
    // A file name need not be UTF-8.
    return report.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

std::string traceCsv(const Trace& trace) {
    std::string csv = "iteration,seconds,objective,residual,psnr,rank,smallest_singular_value,lower_bound,"
                      "main_bound,stationarity,unsmoothed_objective,returned_to\n";
    for (const TracePoint& point : trace) {
        const IterationRecord& record = point.record;
        csv += fmt::format("{},{},{},{},{},{},{},{},{},{},{},{}\n", record.iteration,
                           csvNumber(point.seconds), csvNumber(record.objective), csvNumber(record.residual),
                           csvNumber(point.psnr), csvNumber(record.rank),
                           record.singularValues.empty() ? "" : csvNumber(record.singularValues.back()),
                           record.bounds.empty() ? "" : csvNumber(record.bounds.front().value),
                           record.bounds.empty() ? "" : csvNumber(record.bounds[mainBound(record)].value),
                           csvNumber(record.stationarity), csvNumber(record.unsmoothedObjective),
                           csvNumber(record.returnsTo));
    }
    return csv;
}

std::string solversJson() {
    Json list = Json::array();
    for (const SolverSpec& solver : solverSpecs()) {
        Json entry = {{"id", solver.id},
                      {"label", solver.label},
                      {"help", solver.help},
                      {"default", list.empty()},
                      {"group", solverGroups.of(solver.group)},
                      {"whole_matrix", solver.traits.wholeMatrix},
                      {"parameters", Json::array()}};
        for (const ParameterSpec& spec : solver.parameters)
            entry["parameters"].push_back(describeParameter(spec));
        for (const Quality quality : {Quality::Fast, Quality::Balanced, Quality::Best}) {
            if (solver.preset)
                entry["presets"][std::string(toString(quality))] =
                    jsonValues(resolveParameters(solver, {}, quality).values());
        }
        if (!solver.publishedDefaults.empty())
            entry["published_defaults"] = jsonValues(solver.publishedDefaults);
        list.push_back(std::move(entry));
    }
    return list.dump(2) + "\n";
}

} // namespace lacuna
