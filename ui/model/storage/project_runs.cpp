#include "ui/model/storage/project_runs.h"

#include "ui/model/storage/project_values.h"
#include "ui/support/text.h"

#include <nlohmann/json.hpp>

#include <algorithm>

namespace lacuna::ui {
namespace {

constexpr std::array boundKinds = {"guaranteed", "not_guaranteed", "level"};

ProjectJson recordToJson(const IterationRecord& record) {
    ProjectJson object{{"iteration", record.iteration},
                       {"objective", storedNumber(record.objective)},
                       {"residual", storedNumber(record.residual)},
                       {"singular_values", record.singularValues},
                       {"bounds", ProjectJson::array()}};
    for (const LowerBound& bound : record.bounds)
        object["bounds"].push_back({{"name", bound.name},
                                    {"value", storedNumber(bound.value)},
                                    {"kind", boundKinds.at(static_cast<std::size_t>(bound.kind))},
                                    {"note", bound.note},
                                    {"stopped_short", bound.stoppedShort}});
    if (record.rank)
        object["rank"] = *record.rank;
    if (!record.hasObjective)
        object["has_objective"] = false;
    if (record.stationarity)
        object["stationarity"] = storedNumber(*record.stationarity);
    if (record.unsmoothedObjective)
        object["unsmoothed_objective"] = storedNumber(*record.unsmoothedObjective);
    if (record.returnsTo)
        object["returned_to"] = *record.returnsTo;
    return object;
}

IterationRecord recordFromJson(Stored object) {
    IterationRecord record{.iteration = object["iteration"].integer(),
                           .objective = object["objective"].number(),
                           .residual = object["residual"].number(),
                           .singularValues = object["singular_values"].numbers(),
                           .hasObjective = object["has_objective"].flag(true)};
    if (object["rank"])
        record.rank = object["rank"].integer();
    if (object["stationarity"])
        record.stationarity = object["stationarity"].number();
    if (object["unsmoothed_objective"])
        record.unsmoothedObjective = object["unsmoothed_objective"].number();
    if (object["returned_to"])
        record.returnsTo = object["returned_to"].integer();
    for (const Stored bound : object["bounds"].items()) {
        const auto* kind = std::find(boundKinds.begin(), boundKinds.end(), bound["kind"].text());
        if (kind == boundKinds.end())
            refuseDamaged("a pinned run's bound");
        record.bounds.push_back({std::string(bound["name"].text()), bound["value"].number(),
                                 static_cast<LowerBound::Kind>(kind - boundKinds.begin()),
                                 std::string(bound["note"].text()), bound["stopped_short"].flag()});
    }
    return record;
}

ProjectJson valuesToJson(const ParameterValues& values) {
    ProjectJson object = ProjectJson::object();
    for (const auto& [name, value] : values)
        object[name] = std::visit([](const auto& held) { return ProjectJson(held); }, value);
    return object;
}

ParameterValues valuesFromJson(Stored object) {
    ParameterValues values;
    for (const std::string& name : object.keys()) {
        const Stored value = object[name];
        values[name] = value.isText() ? ParameterValue(std::string(value.text())) : value.number();
    }
    return values;
}

ProjectJson grainToJson(const NoiseGrain& grain) {
    return {{"gain", grain.gain}, {"white_share", grain.whiteShare}, {"correlation", grain.correlation}};
}

NoiseGrain grainFromJson(Stored object) {
    const Stored lists = object["correlation"];
    return {object["gain"].number(1),
            object["white_share"].number(1),
            {lists.at(0).numbers(), lists.at(1).numbers(), lists.at(2).numbers()}};
}

ProjectJson noiseToJson(const NoiseLevel& noise) {
    ProjectJson object{{"sigma", noise.sigma},
                       {"outlier_rate", noise.outlierRate},
                       {"outlier_sigma", noise.outlierSigma},
                       {"rician", noise.rician},
                       {"grain", grainToJson(noise.grain)},
                       {"chroma", grainToJson(noise.chroma)},
                       {"by_brightness", noise.byBrightness}};
    if (noise.banding != NoiseLevel().banding)
        object["banding"] = noise.banding;
    const Extent& cells = noise.byPlace.extent();
    if (const std::span<const double> gains = noise.byPlace.values(); !gains.empty())
        object["by_place"] = {{"size", {cells.width, cells.height, cells.depth}},
                              {"gains", std::vector(gains.begin(), gains.end())}};
    return object;
}

NoiseLevel noiseFromJson(Stored object) {
    NoiseLevel noise{object["sigma"].number(),         object["outlier_rate"].number(),
                     object["outlier_sigma"].number(), object["rician"].flag(),
                     grainFromJson(object["grain"]),   grainFromJson(object["chroma"])};
    for (const Stored knot : object["by_brightness"].items())
        noise.byBrightness.push_back({knot.at(0).number(), knot.at(1).number()});
    if (const Stored map = object["by_place"]) {
        const Extent cells = extentFromJson(map);
        const std::vector<double> gains = map["gains"].numbers();
        if (gains.size() != cells.count())
            refuseDamaged("a run's noise");
        noise.byPlace = Grid<double>(cells);
        std::ranges::copy(gains, noise.byPlace.values().begin());
    }
    if (object["banding"])
        noise.banding = {object["banding"].at(0).number(), object["banding"].at(1).number()};
    return noise;
}

/// As much of it as a report shows.
ProjectJson planToJson(const FramePlan& plan) {
    const auto [low, high] = plan.box;
    ProjectJson object{{"layout", toString(plan.layout)},
                       {"reason", plan.reason},
                       {"box", {low.x, low.y, low.z, high.x, high.y, high.z}},
                       {"lost_slices", plan.lostSlices},
                       {"parts", ProjectJson::array()}};
    for (const PartPlan& part : plan.parts) {
        ProjectJson& entry = object["parts"].emplace_back(ProjectJson{{"slice", part.slice}});
        if (part.stages)
            entry.update(
                {{"fill", toString(part.stages->fill)}, {"denoising", toString(part.stages->denoising)}});
    }
    return object;
}

FramePlan planFromJson(Stored object) {
    const char* const what = "a run's plan";
    const auto corner = [&](int first) {
        return eachAxis([&](int axis) { return object["box"].at(first + axis).integer(); });
    };
    FramePlan plan{.layout = named(object["layout"], Layout::Slices, what),
                   .box = {corner(0), corner(3)},
                   .reason = std::string(object["reason"].text())};
    for (const Stored slice : object["lost_slices"].items())
        plan.lostSlices.push_back(slice.integer());
    for (const Stored part : object["parts"].items()) {
        plan.parts.push_back({part["slice"].integer()});
        if (part["fill"])
            plan.parts.back().stages = {named(part["fill"], Stages::Fill::Joint, what),
                                        named(part["denoising"], Stages::Denoising::Guided, what)};
    }
    return plan;
}

/// The rest of a run's report, which version 1 lacks.
void addFindings(ProjectJson& object, const Restoration& result) {
    object["parameters"] = valuesToJson(result.parameters);
    object["derived"] = valuesToJson(result.summary.derived);
    object["dimensions"] = result.dimensions;
    object["notes"] = result.notes;
    if (!result.summary.parametersForBound.empty())
        object["parameters_for_bound"] = valuesToJson(result.summary.parametersForBound);
    if (result.plan)
        object["plan"] = planToJson(result.plan->frames.front());
    if (result.noise)
        object["noise"] = noiseToJson(*result.noise);
    if (result.outliers)
        object["outliers"] = ui::toJson(*result.outliers);
}

void readFindings(Stored object, Restoration& result) {
    if (object["parameters"])
        result.parameters = valuesFromJson(object["parameters"]);
    result.summary.derived = valuesFromJson(object["derived"]);
    result.summary.parametersForBound = valuesFromJson(object["parameters_for_bound"]);
    result.dimensions = object["dimensions"].integer(2);
    for (const Stored note : object["notes"].items())
        result.notes.emplace_back(note.text());
    if (object["noise"])
        result.noise = noiseFromJson(object["noise"]);
    if (object["outliers"])
        result.outliers =
            std::make_shared<const Mask>(maskFromJson(object["outliers"], result.image->extent()));
}

} // namespace

ProjectJson toJson(const PinnedRun& run) {
    const Restoration& result = run.result;
    ProjectJson object{{"name", run.name.toStdString()},
                       {"recipe", lacuna::toJson(run.recipe)},
                       {"trace", ProjectJson::array()},
                       {"last", recordToJson(result.summary.last)},
                       {"stop_reason", toString(result.summary.stopReason)},
                       {"seconds", result.seconds}};
    if (result.summary.stopCriterion)
        object["stop_criterion"] = toString(*result.summary.stopCriterion);
    object["image"] = ui::toJson(*result.image);
    for (const TracePoint& point : result.trace) {
        ProjectJson& row = object["trace"].emplace_back(recordToJson(point.record));
        row["seconds"] = point.seconds;
        if (point.psnr)
            row["psnr"] = storedNumber(*point.psnr);
        if (point.relativeError)
            row["relative_error"] = storedNumber(*point.relativeError);
    }
    if (const auto& scores = result.scores)
        object["scores"] = {{"psnr", storedNumber(scores->psnr)},
                            {"ssim", storedNumber(scores->ssim)},
                            {"rmse", storedNumber(scores->rmse)},
                            {"relative_error", storedNumber(scores->relativeError)}};
    addFindings(object, result);
    return object;
}

PinnedRun runFromJson(Stored object) {
    PinnedRun run{qt(object["name"].text()), recipeFromText(object["recipe"])};
    Restoration& result = run.result;
    result.image = std::make_shared<const Image>(imageFromJson(object["image"]));
    result.parameters = resolveParameters(run.recipe).values();
    for (const Stored row : object["trace"].items()) {
        result.trace.push_back({recordFromJson(row), row["seconds"].number()});
        if (row["psnr"])
            result.trace.back().psnr = row["psnr"].number();
        if (row["relative_error"])
            result.trace.back().relativeError = row["relative_error"].number();
    }
    result.summary.last = recordFromJson(object["last"]);
    result.summary.stopReason = named(object["stop_reason"], StopReason::Failed, "a pinned run");
    if (const Stored criterion = object["stop_criterion"])
        result.summary.stopCriterion = named(criterion, StopCriterion::Failure, "a pinned run");
    result.seconds = object["seconds"].number();
    if (const Stored scores = object["scores"])
        result.scores = {scores["psnr"].number(), scores["ssim"].number(), scores["rmse"].number(),
                         scores["relative_error"].number()};
    readFindings(object, result);
    if (object["plan"])
        result.plan = std::make_shared<const RunPlan>(RunPlan{run.recipe, {planFromJson(object["plan"])}});
    return run;
}

} // namespace lacuna::ui
