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
    /// The name of its entry in the key, if that is not its own.
    QString entry;
    /// Whether it is there to compare the data with, so that the axis follows it only a short way.
    bool guide = false;
};

/// A level drawn across the whole plot. It is a guide, as a series may be.
struct Rule {
    /// What is drawn between it and the foot of the plot.
    enum class Band { None, Hatched, Shaded };

    QString name;
    Stroke stroke;
    double value = 0;
    /// The name of its entry in the key.
    QString entry;
    Band band = Band::None;
};

/// Stands at the edge of the plot for a guide that lies far beyond it.
struct EdgeArrow {
    Stroke stroke;
    double value = 0;
    bool above = false;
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
    /// See fitToData().
    QList<EdgeArrow> arrows;
    std::optional<HeatMap> heatMap;
    /// Drawn between the title and the plot.
    Legend key;
    /// Drawn under the key, in as many rows as it needs.
    QString caption;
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

/// Whether the series has such a point.
bool isDrawn(const Series& series, const Chart& chart);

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
