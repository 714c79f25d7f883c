#include "ui/plots/trace_charts.h"

#include "ui/support/text.h"

#include <QCoreApplication>

#include <algorithm>
#include <functional>

namespace lacuna::ui {
namespace {

using Reading = std::optional<double> (*)(const TracePoint&);

QString tr(const char* text) {
    return QCoreApplication::translate("Plots", text);
}

/// The index of the pinned run that is the live one, which is then drawn once, under its pinned name.
std::optional<std::size_t> pinnedTwin(const PlottedRuns& runs) {
    const auto course = [](const TracePoint& at) {
        return std::tie(at.record.objective, at.record.residual, at.psnr);
    };
    for (std::size_t i = 0; !runs.trace.empty() && i < runs.pinned.size(); ++i) {
        if (std::ranges::equal(runs.pinned[i].result.trace, runs.trace, {}, course, course))
            return i;
    }
    return std::nullopt;
}

Series liveSeries(const PlottedRuns& runs, const QList<QPointF>& points = {}) {
    if (runs.pinned.empty())
        return {runs.name, {}, points};
    if (const auto twin = pinnedTwin(runs))
        return {runs.pinned[*twin].name, pinnedStroke(*twin), points};
    return {tr("%1 (current)").arg(runs.name), {.marked = true}, points};
}

QList<Series> pinnedSeries(const PlottedRuns& runs,
                           const std::function<QList<QPointF>(const Restoration&)>& read) {
    const auto twin = pinnedTwin(runs);
    QList<Series> series;
    for (std::size_t i = 0; i < runs.pinned.size(); ++i) {
        if (i != twin)
            series.append({runs.pinned[i].name, pinnedStroke(i), read(runs.pinned[i].result)});
    }
    return series;
}

QList<QPointF> pointsOf(const Trace& trace, Reading read) {
    QList<QPointF> points;
    for (const TracePoint& point : trace) {
        if (const auto value = read(point))
            points.emplaceBack(point.record.iteration, *value);
    }
    return points;
}

QList<QPointF> pointsOf(const std::vector<double>& spectrum) {
    QList<QPointF> points;
    for (const double value : spectrum)
        points.emplaceBack(points.size() + 1, value);
    return points;
}

/// The live run comes last, so that it is drawn on top.
Chart perIteration(const PlottedRuns& runs, const QString& title, const ChartAxis& axis, Reading read) {
    Chart chart{.title = title, .x = {.label = tr("Iteration"), .whole = true}, .y = axis};
    chart.series =
        pinnedSeries(runs, [&](const Restoration& result) { return pointsOf(result.trace, read); });
    chart.series.append(liveSeries(runs, pointsOf(runs.trace, read)));
    chart.whyEmpty = tr("No iterations yet.");
    if (runs.position && runs.shown() != nullptr)
        chart.cursor = runs.shown()->iteration;
    return chart;
}

QString standing(const LowerBound& bound) {
    switch (bound.kind) {
    case LowerBound::Kind::Guaranteed:
        return tr("guaranteed");
    case LowerBound::Kind::NotGuaranteed:
        return tr("not guaranteed");
    case LowerBound::Kind::Level:
        break;
    }
    return tr("not a bound");
}

LegendEntry entryOf(const LowerBound& bound, std::size_t index) {
    constexpr std::array styles = {Qt::DashLine, Qt::DotLine, Qt::DashDotLine, Qt::DashDotDotLine};
    const QString name = qt(bound.name);
    return {bound.kind == LowerBound::Kind::Level ? name.left(1).toUpper() + name.mid(1)
                                                  : tr("Bound: %1").arg(name),
            {Stroke::inkHue, styles[index % styles.size()]},
            standing(bound)};
}

QString fullName(const LegendEntry& entry) {
    return QString("%1 (%2)").arg(entry.name, entry.remark);
}

void explainMissingSpectrum(Chart& chart, const PlottedRuns& runs) {
    if (const IterationRecord* record = runs.shown())
        chart.whyEmpty =
            record->rank ? tr("Every singular value is zero.") : tr("This solver has no singular values.");
}

} // namespace

const IterationRecord* PlottedRuns::shown() const {
    if (trace.empty())
        return nullptr;
    const auto found =
        std::ranges::lower_bound(trace, position.value_or(trace.back().record.iteration), {},
                                 [](const TracePoint& point) { return point.record.iteration; });
    return found == trace.end() ? &trace.back().record : &found->record;
}

Stroke pinnedStroke(std::size_t index) {
    return {.hue = static_cast<int>(index) + 1, .marked = true};
}

Legend runLegend(const PlottedRuns& runs) {
    Legend legend;
    if (!runs.pinned.empty() && !runs.trace.empty() && !pinnedTwin(runs)) {
        const Series live = liveSeries(runs);
        legend.append({live.name, live.stroke});
    }
    for (std::size_t i = 0; i < runs.pinned.size(); ++i)
        legend.append({runs.pinned[i].name, pinnedStroke(i)});
    return legend;
}

Chart psnrChart(const PlottedRuns& runs) {
    Chart chart =
        perIteration(runs, tr("PSNR"), {tr("PSNR (dB)")}, [](const TracePoint& at) { return at.psnr; });
    if (!runs.hasReference)
        chart.whyEmpty = tr("PSNR needs a clean reference. Load one, or simulate damage.");
    else if (!runs.trace.empty())
        chart.whyEmpty = runs.trace.back().psnr
                             ? tr("The result equals the reference, so the PSNR is infinite.")
                             : tr("PSNR is followed only when a single slice is restored.");
    return chart;
}

Chart objectiveChart(const PlottedRuns& runs) {
    Chart chart = perIteration(runs, tr("Objective"), {tr("Objective")},
                               [](const TracePoint& at) { return std::optional(at.record.objective); });
    QList<double> values;
    for (const Series& series : chart.series) {
        for (const QPointF point : series.points)
            values << point.y();
    }
    // A solver that minimises nothing reports zeros, which must not flatten the other runs' curves.
    values.removeAll(0.0);
    chart.y.logarithmic = !values.isEmpty() && std::ranges::min(values) > 0 &&
                          std::ranges::max(values) > 30 * std::ranges::min(values);
    return chart;
}

Chart spectrumChart(const PlottedRuns& runs) {
    Chart chart{.title = tr("Singular values"),
                .x = {.label = tr("Index"), .whole = true},
                .y = {.label = tr("Singular value"), .logarithmic = true},
                .whyEmpty = tr("No iterations yet.")};
    chart.series = pinnedSeries(
        runs, [](const Restoration& result) { return pointsOf(result.summary.last.singularValues); });
    const IterationRecord* record = runs.shown();
    const bool local = !runs.localSpectrum.empty();
    if (local)
        chart.title = tr("Spectrum at (%1)").arg(runs.localPoint);
    else if (record != nullptr)
        chart.title = tr("Spectrum, iteration %1").arg(record->iteration);
    if (local || record != nullptr) {
        Series live = liveSeries(runs, pointsOf(local ? runs.localSpectrum : record->singularValues));
        live.stroke.marked = live.stroke.marked || live.points.size() <= 25;
        chart.series.append(live);
    }
    for (std::size_t i = 0; record != nullptr && i < record->bounds.size(); ++i) {
        const LegendEntry entry = entryOf(record->bounds[i], i);
        chart.rules.append({fullName(entry), entry.stroke, record->bounds[i].value});
        if (isDrawable(record->bounds[i].value, chart.y))
            chart.key.append(entry);
    }
    explainMissingSpectrum(chart, runs);
    return chart;
}

Chart rankChart(const PlottedRuns& runs) {
    Chart chart =
        perIteration(runs, tr("Rank and bound"), {.label = tr("Rank"), .whole = true, .covers = {0}},
                     [](const TracePoint& at) { return std::optional<double>(at.record.rank); });
    chart.right = {.label = tr("Singular value"), .logarithmic = true};
    explainMissingSpectrum(chart, runs);
    const IterationRecord* record = runs.shown();
    if (record == nullptr || !record->rank)
        return chart;

    const auto addOnRight = [&](const LegendEntry& entry, const QString& name, Reading read) {
        chart.series.append({name, entry.stroke, pointsOf(runs.trace, read), {}, true});
        chart.key.append(entry);
    };
    if (runs.pinned.empty())
        chart.key.append({tr("Rank")});
    addOnRight({tr("Smallest σ > 0"), {Stroke::inkHue}}, tr("Smallest nonzero singular value"),
               [](const TracePoint& at) {
                   const std::vector<double>& values = at.record.singularValues;
                   return values.empty() ? std::nullopt : std::optional(values.back());
               });
    if (!record->bounds.empty()) {
        const LegendEntry entry = entryOf(record->bounds.front(), 0);
        addOnRight(entry, fullName(entry), [](const TracePoint& at) {
            return at.record.bounds.empty() ? std::nullopt : std::optional(at.record.bounds.front().value);
        });
    }
    return chart;
}

QString describeBounds(const PlottedRuns& runs) {
    QString text;
    const IterationRecord* record = runs.shown();
    for (std::size_t i = 0; record != nullptr && i < record->bounds.size(); ++i) {
        const LowerBound& bound = record->bounds[i];
        text += QString("%1: %2. %3\n")
                    .arg(fullName(entryOf(bound, i)), QString::number(bound.value, 'g', 4), qt(bound.note));
    }
    return text;
}

} // namespace lacuna::ui
