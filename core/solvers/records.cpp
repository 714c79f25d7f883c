#include <lacuna/solvers/records.h>

#include <lacuna/support/names.h>

namespace lacuna {
namespace {

constexpr Names<StopReason, 4> stopReasons{"stop reason",
                                           {"converged", "iteration_limit", "cancelled", "failed"}};
constexpr Names<StopCriterion, 9> stopCriteria{"stop criterion",
                                               {"tolerance", "stall", "discrepancy", "saturation", "schedule",
                                                "held_out", "iteration_limit", "cancel", "failure"}};
constexpr Names<Quality, 3> qualities{"quality", {"fast", "balanced", "best"}};

} // namespace

std::size_t mainBound(const IterationRecord& record) {
    const std::vector<LowerBound>& bounds = record.bounds;
    std::size_t main = 0;
    for (std::size_t i = 1; i < bounds.size(); ++i) {
        if (bounds[i].kind != LowerBound::Kind::Level && bounds[i].kind == bounds[0].kind &&
            bounds[i].stoppedShort == bounds[0].stoppedShort && bounds[i].value > bounds[main].value)
            main = i;
    }
    return main;
}

std::string_view toString(StopReason reason) {
    return stopReasons.of(reason);
}

std::string_view toString(StopCriterion criterion) {
    return stopCriteria.of(criterion);
}

StopReason reasonFor(StopCriterion criterion) {
    switch (criterion) {
    case StopCriterion::IterationLimit:
        return StopReason::IterationLimit;
    case StopCriterion::Cancel:
        return StopReason::Cancelled;
    case StopCriterion::Failure:
        return StopReason::Failed;
    default:
        return StopReason::Converged;
    }
}

Summary stoppedBy(StopCriterion criterion, Summary summary) {
    summary.stopCriterion = criterion;
    summary.stopReason = reasonFor(criterion);
    return summary;
}

std::string_view describeStop(const Summary& summary) {
    constexpr Names<StopCriterion, 9> byCriterion{
        "stop criterion",
        {"converged", "no longer improving", "only noise is left", "rank saturated", "schedule finished",
         "best on held-out pixels", "iteration limit reached", "stopped", "failed"}};
    constexpr Names<StopReason, 4> byReason{"stop reason",
                                            {"finished", "iteration limit reached", "stopped", "failed"}};
    return summary.stopCriterion ? byCriterion.of(*summary.stopCriterion) : byReason.of(summary.stopReason);
}

std::string_view toString(Quality quality) {
    return qualities.of(quality);
}

Quality parseQuality(std::string_view name) {
    return qualities.parse(name);
}

} // namespace lacuna
