#include "ui/plots/chart.h"

#include <lacuna/support/text.h>

#include <algorithm>
#include <cmath>

namespace lacuna::ui {
namespace {

std::string field(const QString& text) {
    return csvText(text.toStdString());
}

} // namespace

bool isDrawable(double value, const ChartAxis& axis) {
    return std::isfinite(value) && (!axis.logarithmic || value > 0);
}

bool isDrawn(const Series& series, const Chart& chart) {
    return std::ranges::any_of(series.points, [&](QPointF point) {
        return isDrawable(point.y(), series.onRightAxis ? chart.right : chart.y);
    });
}

bool hasData(const Chart& chart) {
    return chart.heatMap ||
           std::ranges::any_of(chart.series, [&](const Series& series) { return isDrawn(series, chart); });
}

std::string chartCsv(const Chart& chart) {
    const bool twoAxes = std::ranges::any_of(chart.series, &Series::onRightAxis);
    std::string csv = "Series," + field(chart.x.label) + "," + field(chart.y.label) +
                      (twoAxes ? "," + field(chart.right.label) : "") + "\n";
    const auto addRow = [&](const QString& name, std::optional<double> x, double y, bool onRight) {
        csv += field(name) + "," + csvNumber(x) + (onRight ? ",," : ",") + csvNumber(y) +
               (twoAxes && !onRight ? ",\n" : "\n");
    };
    for (const Series& series : chart.series) {
        for (const QPointF point : series.points)
            addRow(series.name, point.x(), point.y(), series.onRightAxis);
    }
    for (const Rule& rule : chart.rules)
        addRow(rule.name, std::nullopt, rule.value, false);
    return csv;
}

double ChartGeometry::Span::shareOf(double value) const {
    return logarithmic ? std::log(value / low) / std::log(high / low) : (value - low) / (high - low);
}

double ChartGeometry::Span::valueAt(double share) const {
    return logarithmic ? low * std::pow(high / low, share) : std::lerp(low, high, share);
}

QPointF ChartGeometry::toPixel(QPointF value) const {
    return {area.left() + x.shareOf(value.x()) * area.width(),
            area.bottom() - y.shareOf(value.y()) * area.height()};
}

QPointF ChartGeometry::toValue(QPointF pixel) const {
    return {x.valueAt((pixel.x() - area.left()) / area.width()),
            y.valueAt((area.bottom() - pixel.y()) / area.height())};
}

} // namespace lacuna::ui
