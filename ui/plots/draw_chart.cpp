#include "ui/plots/draw_chart.h"

#include "ui/plots/chart_edits.h"
#include "ui/plots/chart_overlay.h"

// The only file that includes it, because it is very slow to compile.
#include <qcustomplot.h>

#include <algorithm>
#include <cmath>

namespace lacuna::ui {
namespace {

/// The values that each axis has to span.
struct Extents {
    QList<double> x;
    QList<double> y;
    QList<double> right;
};

/// A little wider than the values, because SVG has no clipping and markers have a size.
QCPRange rangeOf(QList<double> values, const ChartAxis& axis, double padding) {
    if (!axis.categories.isEmpty())
        return {-0.5, static_cast<double>(axis.categories.size()) - 0.5};
    values += axis.covers;
    values.removeIf([&](double value) { return !isDrawable(value, axis); });
    if (values.isEmpty())
        return {1, 10};
    const auto [low, high] = std::ranges::minmax(values);
    const bool flat = high - low <= 1e-9 * std::abs(high);
    if (axis.logarithmic) {
        const double factor = flat ? 3 : std::pow(high / low, padding);
        return {low / factor, high * factor};
    }
    const double alone = axis.whole || high == 0 ? 1 : 0.05 * std::abs(high);
    const double margin = flat ? alone : padding * (high - low);
    return {low - margin, high + margin};
}

QSharedPointer<QCPAxisTicker> categoryTicker(const QStringList& categories, int room) {
    const auto ticker = QSharedPointer<QCPAxisTickerText>::create();
    for (qsizetype i = 0; i < categories.size(); i += (categories.size() + room - 1) / room)
        ticker->addTick(static_cast<double>(i), categories[i]);
    return ticker;
}

/// Ticks at 1, 2 and 5 of each decade, for a range with too few powers of ten.
QSharedPointer<QCPAxisTicker> narrowLogTicker(const QCPRange& range) {
    const auto ticker = QSharedPointer<QCPAxisTickerText>::create();
    for (double decade = std::pow(10, std::floor(std::log10(range.lower))); decade <= range.upper;
         decade *= 10) {
        for (const int digit : {1, 2, 5})
            ticker->addTick(digit * decade, QString::number(digit * decade));
    }
    return ticker;
}

/// Steps of 1, 2 or 5 times a power of ten, near `wanted`. QCustomPlot's own include 2.5.
QSharedPointer<QCPAxisTicker> evenTicker(double wanted, bool whole) {
    const double decade = std::pow(10, std::floor(std::log10(wanted)));
    const double digit = wanted / decade;
    const double step = decade * (digit < 1.2 ? 1 : digit < 2.6 ? 2 : digit < 6 ? 5 : 10);
    const auto ticker = QSharedPointer<QCPAxisTickerFixed>::create();
    ticker->setTickStep(whole ? std::max(step, 1.0) : step);
    return ticker;
}

/// `room` is how many labels fit.
void setTicks(QCPAxis& target, const ChartAxis& axis, int room) {
    const double decades = axis.logarithmic ? std::log10(target.range().upper / target.range().lower) : 0;
    target.setNumberFormat("gb");
    if (!axis.categories.isEmpty()) {
        target.setTicker(categoryTicker(axis.categories, room));
    } else if (decades >= 2) {
        target.setTicker(QSharedPointer<QCPAxisTickerLog>::create());
        target.setNumberFormat("eb");
        target.setNumberPrecision(0);
    } else if (decades >= 0.8) {
        target.setTicker(narrowLogTicker(target.range()));
    } else {
        target.setTicker(evenTicker(target.range().size() / std::clamp(room, 4, 7), axis.whole));
    }
    target.ticker()->setTickCount(std::min(room, 6));
}

void setUp(QCPAxis& target, const ChartAxis& axis, const QCPRange& range, int room, const Theme& theme) {
    const QPen line(theme.tint(0.6), 1);
    target.setVisible(true);
    target.setScaleType(axis.logarithmic ? QCPAxis::stLogarithmic : QCPAxis::stLinear);
    target.setRange(range);
    setTicks(target, axis, std::max(room, 2));
    target.setLabel(figureText(axis.label));
    target.setLabelFont(figureFont());
    target.setLabelColor(theme.ink);
    target.setLabelPadding(2);
    target.setPadding(4);
    target.setTickLabelFont(figureFont());
    target.setTickLabelColor(theme.tint(0.85));
    target.setTickLabelPadding(2);
    target.setTickLength(0, 3);
    target.setSubTicks(false);
    target.setBasePen(line);
    target.setTickPen(line);
    target.grid()->setPen(QPen(theme.tint(0.1), 1));
    target.grid()->setZeroLinePen(Qt::NoPen);
}

/// How many points to pass over between markers: the same for every series, as they share the x axis.
int markerSkip(const Chart& chart, int width) {
    qsizetype longest = 0;
    for (const Series& series : chart.series)
        longest = std::max(longest, series.points.size());
    return longest * 9 <= width - 60 ? 0 : static_cast<int>(longest / 8);
}

void addSeries(QCustomPlot& plot, const Chart& chart, const Series& series, int width, Extents& extents,
               const Theme& theme) {
    const ChartAxis& axis = series.onRightAxis ? chart.right : chart.y;
    QList<double>& heights = series.onRightAxis ? extents.right : extents.y;
    QList<qsizetype> order;
    for (qsizetype i = 0; i < series.points.size(); ++i) {
        if (isDrawable(series.points[i].x(), chart.x) && isDrawable(series.points[i].y(), axis))
            order << i;
    }
    std::ranges::sort(order, {}, [&](qsizetype i) { return series.points[i].x(); });

    const QPen pen = penOf(series.stroke, theme);
    QCPGraph* graph = plot.addGraph(plot.xAxis, series.onRightAxis ? plot.yAxis2 : plot.yAxis);
    graph->setPen(pen);
    QCPErrorBars* bars = series.spread.isEmpty() ? nullptr : new QCPErrorBars(plot.xAxis, graph->valueAxis());
    for (const qsizetype i : order) {
        const QPointF point = series.points[i];
        graph->addData(point.x(), point.y());
        extents.x << point.x();
        heights << point.y();
        if (bars != nullptr) {
            const auto [low, high] = series.spread[i];
            bars->addData(point.y() - low, high - point.y());
            heights << low << high;
        }
    }
    if (bars != nullptr) {
        bars->setDataPlottable(graph);
        bars->setPen(QPen(pen.color(), 1));
        bars->setSymbolGap(0);
        bars->setWhiskerWidth(6);
        bars->setAntialiased(true);
    }
    // Thinning by pixel column would drop the markers that scatterSkip picks.
    graph->setAdaptiveSampling(!theme.forPrint && !series.stroke.marked);
    if (series.stroke.marked || order.size() == 1) {
        graph->setScatterStyle(QCPScatterStyle(markerOf(series.stroke), QPen(Qt::NoPen), pen.color()));
        graph->setScatterSkip(markerSkip(chart, width));
    }
}

/// From dark violet through green to yellow, rising evenly in lightness.
QCPColorGradient heatColours() {
    QCPColorGradient gradient;
    gradient.setColorStops({{0, QColor(0x440154)},
                            {0.25, QColor(0x3b528b)},
                            {0.5, QColor(0x21918c)},
                            {0.75, QColor(0x5ec962)},
                            {1, QColor(0xfde725)}});
    return gradient;
}

QCPRange addColourBar(QCustomPlot& plot, const HeatMap& map, int room, const Theme& theme) {
    const QCPRange range = rangeOf(map.cells, map.scale, 0);
    auto* bar = new QCPColorScale(&plot);
    plot.plotLayout()->addElement(0, 1, bar);
    plot.plotLayout()->setColumnSpacing(0);
    bar->setGradient(heatColours());
    bar->setDataRange(range);
    if (map.scale.logarithmic)
        bar->setDataScaleType(QCPAxis::stLogarithmic);
    bar->setBarWidth(10);
    for (QCPAxis* side : bar->axis()->axisRect()->axes())
        side->setBasePen(Qt::NoPen);
    setUp(*bar->axis(), map.scale, range, room, theme);
    for (QCPAxis* side : bar->axis()->axisRect()->axes())
        side->grid()->setVisible(false);
    auto* aligned = new QCPMarginGroup(&plot);
    plot.axisRect()->setMarginGroup(QCP::msTop | QCP::msBottom, aligned);
    bar->setMarginGroup(QCP::msTop | QCP::msBottom, aligned);
    return range;
}

/// How many labels fit along the x axis.
int columnRoom(const ChartAxis& axis, int width) {
    const QFontMetrics metrics(figureFont());
    int widest = axis.categories.isEmpty() ? 50 : 0;
    for (const QString& category : axis.categories)
        widest = std::max(widest, metrics.horizontalAdvance(category) + 8);
    return (width - (axis.categories.isEmpty() ? 70 : 130)) / widest;
}

} // namespace

ChartGeometry drawChart(QPaintDevice& device, QSize size, double zoom, const Chart& given,
                        const Theme& theme) {
    const Chart chart = fitToData(given);
    QCustomPlot plot;
    plot.setLocale(QLocale::c());
    plot.setBackground(theme.paper);
    plot.setPlottingHint(QCP::phFastPolylines, !theme.forPrint);
    const int header = headerHeight(chart, size.width());
    plot.axisRect()->setMinimumMargins({0, header, 12, 0});

    Extents extents;
    for (const Series& series : chart.series)
        addSeries(plot, chart, series, size.width(), extents, theme);
    for (const Rule& rule : chart.rules)
        extents.y << rule.value << (rule.band == Rule::Band::None ? rule.value : rule.value / 2);
    const int height = size.height() - header - 36;
    const int rows = height / 26;
    setUp(*plot.xAxis, chart.x, rangeOf(extents.x, chart.x, 0.03), columnRoom(chart.x, size.width()), theme);
    setUp(*plot.yAxis, chart.y, rangeOf(extents.y, chart.y, 0.08), chart.heatMap ? height / 15 : rows, theme);
    if (!extents.right.isEmpty())
        setUp(*plot.yAxis2, chart.right, rangeOf(extents.right, chart.right, 0.08), rows, theme);
    for (QCPAxis* axis : {plot.xAxis, plot.yAxis}) {
        axis->setTicks(hasData(chart));
        axis->grid()->setVisible(hasData(chart));
    }
    const QCPRange heat = chart.heatMap ? addColourBar(plot, *chart.heatMap, rows, theme) : QCPRange();

    QCPPainter painter(&device);
    painter.scale(zoom, zoom);
    painter.setMode(QCPPainter::pmNonCosmetic);
    painter.setMode(QCPPainter::pmVectorized, theme.forPrint);
    plot.toPainter(&painter, size.width(), size.height());

    const auto span = [](const QCPAxis& target, const ChartAxis& axis) {
        return ChartGeometry::Span{target.range().lower, target.range().upper, axis.logarithmic};
    };
    // QCustomPlot measures heights from the last row of pixels, not from the edge below it.
    const ChartGeometry geometry{QRectF(plot.axisRect()->rect()).translated(0, -1),
                                 span(*plot.xAxis, chart.x), span(*plot.yAxis, chart.y)};
    if (chart.heatMap) {
        QCPColorGradient colours = heatColours();
        drawCells(
            painter, chart, geometry,
            [&](double value) {
                return colours.color(std::clamp(value, heat.lower, heat.upper), heat,
                                     chart.heatMap->scale.logarithmic);
            },
            theme);
    }
    drawHeader(painter, chart, size.width(), theme);
    drawMarks(painter, chart, geometry, theme);
    return geometry;
}

} // namespace lacuna::ui
