#include <lacuna/studies/sweep_summary.h>

#include <lacuna/support/text.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace lacuna {
namespace {

/// In the order of the CSV's columns.
constexpr std::array<SweepMeasure, 5> measures = {&SweepMeasures::psnr, &SweepMeasures::ssim,
                                                  &SweepMeasures::rank, &SweepMeasures::iterations,
                                                  &SweepMeasures::seconds};
/// Its last columns, if there is a reference.
constexpr std::array<SweepMeasure, 3> errorMeasures = {&SweepMeasures::relativeError, &SweepMeasures::rmse,
                                                       &SweepMeasures::success};

void addStatistics(PointSummary& summary, SweepMeasure measure, const std::vector<SweepMeasures>& results) {
    std::vector<double> values;
    for (const SweepMeasures& result : results) {
        if (result.*measure && !std::isnan(*(result.*measure)))
            values.push_back(*(result.*measure));
    }
    if (values.empty())
        return;
    summary.mean.*measure = std::reduce(values.begin(), values.end()) / static_cast<double>(values.size());
    summary.lowest.*measure = std::ranges::min(values);
    summary.highest.*measure = std::ranges::max(values);
    double squares = 0;
    for (const double value : values)
        squares += std::pow(value - *(summary.mean.*measure), 2);
    if (values.size() > 1)
        summary.deviation.*measure = std::sqrt(squares / static_cast<double>(values.size() - 1));
}

} // namespace

std::vector<PointSummary> summarise(const SweepPlan& plan, const SweepOutcomes& outcomes) {
    const std::size_t seeds = plan.sweep.seeds.size();
    std::vector<PointSummary> points;
    for (std::size_t first = 0; first < plan.runs.size(); first += seeds) {
        std::vector<SweepMeasures> results;
        bool complete = true;
        for (const auto& outcome : std::span(outcomes).subspan(first, seeds)) {
            if (outcome)
                results.push_back(outcome->measures);
            complete = complete && outcome && outcome->stopReason != StopReason::Failed;
        }
        points.push_back({.point = plan.runs[first].point, .firstRun = first, .complete = complete});
        for (const SweepMeasure measure : measures)
            addStatistics(points.back(), measure, results);
        for (const SweepMeasure measure : errorMeasures)
            addStatistics(points.back(), measure, results);
        addStatistics(points.back(), &SweepMeasures::nmae, results);
    }
    return points;
}

std::optional<std::size_t> bestPoint(const std::vector<PointSummary>& points) {
    return bestPoint(points, &SweepMeasures::psnr);
}

std::optional<std::size_t> bestPoint(const std::vector<PointSummary>& points, SweepMeasure measure) {
    const bool rising = measure == &SweepMeasures::psnr || measure == &SweepMeasures::ssim ||
                        measure == &SweepMeasures::success;
    const auto merit = [&](std::size_t i) { return (rising ? 1 : -1) * *(points[i].mean.*measure); };
    std::optional<std::size_t> best;
    for (std::size_t i = 0; i < points.size(); ++i) {
        if (points[i].complete && points[i].mean.*measure && (!best || merit(i) > merit(*best)))
            best = i;
    }
    return best;
}

std::string sweepCsv(const SweepPlan& plan, const SweepOutcomes& outcomes, bool heldOut) {
    std::string csv;
    for (const ParameterSpec& spec : plan.specs)
        csv += spec.name + ",";
    csv += "psnr,ssim,rank,iterations,seconds,solver,seed,scored_on,stop_reason,error";
    csv += heldOut ? "\n" : ",relative_error,rmse,success\n";
    // Two columns of one name would lose one of them in most readers.
    if (std::ranges::count(plan.specs, "rank", &ParameterSpec::name) > 0)
        csv.replace(csv.rfind(",rank,"), 6, ",result_rank,");
    for (std::size_t index = 0; index < outcomes.size(); ++index) {
        if (!outcomes[index])
            continue;
        const SweepRun& run = plan.runs[index];
        const SweepOutcome& outcome = *outcomes[index];
        for (std::size_t axis = 0; axis < plan.values.size(); ++axis)
            csv += csvNumber(plan.values[axis][run.point.step[axis]]) + ",";
        for (const SweepMeasure measure : measures)
            csv += csvNumber(outcome.measures.*measure) + ",";
        csv += fmt::format("{},{},{},{},{}", csvText(run.recipe.solver),
                           heldOut || run.recipe.damage ? std::to_string(run.seed) : "",
                           heldOut ? "held_out" : "reference", toString(outcome.stopReason),
                           csvText(outcome.error));
        for (const SweepMeasure measure : errorMeasures)
            csv += heldOut ? "" : fmt::format(",{}", csvNumber(outcome.measures.*measure));
        csv += "\n";
    }
    return csv;
}

} // namespace lacuna
