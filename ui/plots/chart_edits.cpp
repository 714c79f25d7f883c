#include "ui/plots/chart_edits.h"

#include <QCoreApplication>

#include <algorithm>
#include <cmath>

namespace lacuna::ui {
namespace {

/// On a log axis, a guide within this factor of the data is drawn in its place.
constexpr double logReach = 30;

QString entryOf(const Series& series) {
    return series.entry.isEmpty() ? series.name : series.entry;
}

/// The values that an axis will follow a guide to. With no data, that is all of them.
struct Reach {
    double low = -qInf();
    double high = qInf();

    bool lacks(double value) const { return value < low || value > high; }
};

Reach reachOf(const Chart& chart, bool right) {
    const ChartAxis& axis = right ? chart.right : chart.y;
    QList<double> values = axis.covers;
    for (const Series& series : chart.series) {
        for (const QPointF point : series.points) {
            if (series.onRightAxis == right && !series.guide && isDrawable(point.y(), axis))
                values << point.y();
        }
    }
    if (values.isEmpty())
        return {};
    const auto [low, high] = std::ranges::minmax(values);
    const double margin = std::max(high - low, std::abs(high));
    return axis.logarithmic ? Reach{low / logReach, high * logReach} : Reach{low - margin, high + margin};
}

} // namespace

void toggle(HiddenEntries& hidden, const QString& name) {
    if (!hidden.remove(name))
        hidden.insert(name);
}

Legend drawnEntries(Legend key, const Chart& chart) {
    QSet<QString> drawn;
    for (const Series& series : chart.series) {
        if (isDrawn(series, chart))
            drawn << entryOf(series);
    }
    for (const Rule& rule : chart.rules) {
        if (hasData(chart) && isDrawable(rule.value, chart.y))
            drawn << rule.entry;
    }
    key.removeIf([&](const LegendEntry& entry) { return !entry.star && !drawn.contains(entry.name); });
    return key;
}

Chart without(Chart chart, const HiddenEntries& hidden) {
    if (hasData(chart))
        chart.whyEmpty =
            QCoreApplication::translate("Plots", "Every curve is hidden. Click a name to show it.");
    chart.series.removeIf([&](const Series& series) { return hidden.contains(entryOf(series)); });
    chart.rules.removeIf([&](const Rule& rule) { return hidden.contains(rule.entry); });
    for (LegendEntry& entry : chart.key)
        entry.hidden = hidden.contains(entry.name);
    return chart;
}

Chart fitToData(Chart chart) {
    const Reach left = reachOf(chart, false);
    const Reach right = reachOf(chart, true);
    for (Series& series : chart.series) {
        const Reach& reach = series.onRightAxis ? right : left;
        if (!series.guide || !isDrawn(series, chart))
            continue;
        if (const double last = series.points.last().y();
            isDrawable(last, series.onRightAxis ? chart.right : chart.y) && reach.lacks(last))
            chart.arrows.append({series.stroke, last, last > reach.high});
        series.points.removeIf([&](QPointF point) { return reach.lacks(point.y()); });
    }
    QList<Rule> near;
    for (const Rule& rule : std::as_const(chart.rules)) {
        if (!isDrawable(rule.value, chart.y))
            continue;
        if (left.lacks(rule.value))
            chart.arrows.append({rule.stroke, rule.value, rule.value > left.high});
        else
            near << rule;
    }
    chart.rules = near;
    return chart;
}

} // namespace lacuna::ui
