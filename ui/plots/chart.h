#pragma once

#include "ui/plots/legend.h"

#include <QRect>
#include <QStringList>

#include <optional>
#include <string>

namespace lacuna::ui {

struct ChartAxis {
    QString label;
    /// Points at or below zero are then left out.
    bool logarithmic = false;
    /// Whether ticks fall on whole numbers only.
    bool whole = false;
    /// Values that the axis spans even if no point reaches them.
    QList<double> covers;
    /// For a heat map: the names of the positions 0, 1, 2 and so on.
    QStringList categories;
};

struct Series {
    /// Heads its rows in the CSV.
    QString name;
    Stroke stroke;
    /// In any order. Those that are not finite are left out.
    QList<QPointF> points;
    /// If not empty, the lowest and highest value behind each point, drawn as a bar.
    QList<std::pair<double, double>> spread;
    bool onRightAxis = false;
};

/// A level drawn across the whole plot.
struct Rule {
    QString name;
    Stroke stroke;
    double value = 0;
};

struct HeatMap {
    /// The colour bar's label, and the values that it covers.
    ChartAxis scale;
    /// One for each pair of categories, with x running fastest. NaN leaves a cell empty.
    QList<double> cells;
};

/// All that a plot shows, as a value. Every text is plain.
struct Chart {
    QString title;
    ChartAxis x;
    ChartAxis y;
    /// Shown only if a series uses it.
    ChartAxis right;
    QList<Series> series;
    QList<Rule> rules;
    std::optional<HeatMap> heatMap;
    /// Drawn between the title and the plot.
    Legend key;
    /// Drawn in the middle of a plot that has nothing else.
    QString whyEmpty;
    /// Drawn as a star.
    std::optional<QPointF> best;
    /// Drawn on screen only: a ring, and a vertical line.
    std::optional<QPointF> selected;
    std::optional<double> cursor;
};

/// Whether a point has a place on these axes.
bool isDrawable(double value, const ChartAxis& axis);

/// Whether there is a point or a heat map to draw.
bool hasData(const Chart& chart);

/// A row for each point of each series, and one for each rule.
std::string chartCsv(const Chart& chart);

/// Where a chart's data was drawn.
struct ChartGeometry {
    struct Span {
        double low = 0;
        double high = 1;
        bool logarithmic = false;

        double shareOf(double value) const;
        double valueAt(double share) const;
    };

    QRectF area;
    Span x;
    Span y;

    QPointF toPixel(QPointF value) const;
    QPointF toValue(QPointF pixel) const;
};

} // namespace lacuna::ui
