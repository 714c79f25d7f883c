#include <lacuna/studies/experiment.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace lacuna {
namespace {

using Kind = Finding::Kind;

/// Holds one variant's rows, and the baselines', to a finding.
class Judge {
public:
    Judge(const Experiment& experiment, const std::vector<ExperimentRow>& rows, const std::string& variant)
        : measure_(experiment.measure),
          sign_(measure_ == &SweepMeasures::psnr || measure_ == &SweepMeasures::success ? 1 : -1) {
        std::ranges::copy_if(rows, std::back_inserter(rows_), [&](const ExperimentRow& row) {
            return (row.variant == variant || row.variant == "baseline") &&
                   (row.lacuna || !row.error.empty());
        });
    }

    const std::vector<ExperimentRow>& rows() const { return rows_; }

    /// Absent if the rows that it needs were not run.
    std::optional<bool> holdsAt(const Finding& finding, const ExperimentRow& row) const {
        const std::vector<const ExperimentRow*> compared = comparedWith(finding, row);
        if (finding.kind == Kind::Reaches)
            return merit(row) >= sign_ * finding.value;
        if (compared.empty() || compared.size() < finding.others.size())
            return std::nullopt;
        if (finding.kind == Kind::Steady)
            return isSteady(compared, finding.value);
        const double slack = finding.kind == Kind::Level ? finding.value : 0;
        return std::ranges::all_of(
            compared, [&](const ExperimentRow* other) { return merit(row) + slack >= merit(*other); });
    }

private:
    /// Higher is better, and a failure is worst.
    double merit(const ExperimentRow& row) const { return row.lacuna ? sign_ * *row.lacuna : -INFINITY; }

    std::vector<const ExperimentRow*> comparedWith(const Finding& finding, const ExperimentRow& row) const {
        const auto [first, second] = row.summary.point.step;
        std::vector<const ExperimentRow*> compared;
        for (const ExperimentRow& other : rows_) {
            const std::array<int, 2>& step = other.summary.point.step;
            const bool same = other.solver == row.solver;
            const bool wanted =
                finding.kind == Kind::Improves ? same && step == std::array{first - 1, second}
                : finding.kind == Kind::Steady ? same && step[0] == first && second == 0
                : finding.kind == Kind::BestAt
                    ? same && step[0] == first && row.values.back() == finding.value
                    : step == row.summary.point.step && std::ranges::count(finding.others, other.solver) > 0;
            if (wanted)
                compared.push_back(&other);
        }
        return compared;
    }

    std::optional<bool> isSteady(const std::vector<const ExperimentRow*>& rows, double factor) const {
        double lowest = INFINITY;
        double highest = 0;
        for (const ExperimentRow* row : rows) {
            lowest = std::min(lowest, (row->summary.lowest.*measure_).value_or(0));
            highest = std::max(highest, (row->summary.highest.*measure_).value_or(INFINITY));
        }
        // One run shows no spread.
        if (rows.size() == 1 && !(rows[0]->summary.deviation.*measure_))
            return std::nullopt;
        return highest <= factor * lowest;
    }

    SweepMeasure measure_;
    double sign_;
    std::vector<ExperimentRow> rows_;
};

} // namespace

std::string describe(const Verdict& verdict) {
    if (verdict.points == 0)
        return "not tested by this run";
    return fmt::format("{} ({} of {} point{})", verdict.isBorneOut() ? "borne out" : "not borne out",
                       verdict.held, verdict.points, verdict.points == 1 ? "" : "s");
}

std::vector<Verdict> verdictsOn(const Experiment& experiment, const std::vector<ExperimentRow>& rows) {
    std::vector<Verdict> verdicts;
    for (const Finding& finding : experiment.findings) {
        for (const std::string variant : {"published", "tuned"}) {
            if (std::ranges::count(rows, variant, &ExperimentRow::variant) == 0)
                continue;
            const Judge judge(experiment, rows, variant);
            Verdict& verdict = verdicts.emplace_back(Verdict{&finding, variant});
            for (const ExperimentRow& row : judge.rows()) {
                if (row.solver != finding.solver || row.values[0] < finding.within.low ||
                    row.values[0] > finding.within.high)
                    continue;
                const std::optional<bool> holds = judge.holdsAt(finding, row);
                verdict.points += holds ? 1 : 0;
                verdict.held += holds == true ? 1 : 0;
            }
        }
    }
    return verdicts;
}

} // namespace lacuna
