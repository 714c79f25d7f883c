#include "ui/plots/chart_overlay.h"

#include <QPainter>

#include <cmath>

namespace lacuna::ui {
namespace {

constexpr int inset = 6;
constexpr int titleHeight = 20;

int keyTop(const Chart& chart) {
    return chart.title.isEmpty() ? 3 : titleHeight;
}

int captionHeight(const Chart& chart, int width) {
    const QRect room(0, 0, width - 2 * inset, 0);
    return chart.caption.isEmpty()
               ? 0
               : QFontMetrics(figureFont()).boundingRect(room, Qt::TextWordWrap, chart.caption).height() + 2;
}

QRectF cellAt(const ChartGeometry& geometry, QPointF position) {
    return {geometry.toPixel(position + QPointF(-0.5, 0.5)), geometry.toPixel(position + QPointF(0.5, -0.5))};
}

void drawBest(QPainter& painter, const Chart& chart, const ChartGeometry& geometry) {
    if (!chart.heatMap)
        return drawStar(painter, geometry.toPixel(*chart.best), 7);
    const QRectF cell = cellAt(geometry, *chart.best);
    drawStar(painter,
             {std::min(cell.left() + 8, cell.center().x()), std::min(cell.top() + 8, cell.center().y())}, 6);
}

void drawSelected(QPainter& painter, const Chart& chart, const ChartGeometry& geometry, const Theme& theme) {
    painter.setBrush(Qt::NoBrush);
    for (const QPen& pen : {QPen(theme.paper, 3.5), QPen(theme.ink, 1.5)}) {
        painter.setPen(pen);
        if (chart.heatMap)
            painter.drawRect(cellAt(geometry, *chart.selected));
        else
            painter.drawEllipse(geometry.toPixel(*chart.selected), 9, 9);
    }
}

/// Lines of its own, since a pattern brush would become a bitmap in SVG and PDF.
void drawBand(QPainter& painter, const QRectF& box, Rule::Band band) {
    constexpr double pitch = 9;
    const QColor red(0xd5, 0x3e, 0x4f, band == Rule::Band::Shaded ? 48 : 64);
    if (band == Rule::Band::Shaded)
        return painter.fillRect(box, red);
    painter.setPen(QPen(red, 1));
    for (int line = 1; band == Rule::Band::Hatched && line * pitch < box.width() + box.height(); ++line) {
        const double along = line * pitch;
        const double x = std::min(along, box.width());
        const double y = std::min(along, box.height());
        painter.drawLine(box.topLeft() + QPointF(x, along - x), box.topLeft() + QPointF(along - y, y));
    }
}

/// Those of one edge stand in a row, each with its value.
void drawArrows(QPainter& painter, const Chart& chart, const QRectF& area, bool above, const Theme& theme) {
    constexpr double length = 18;
    const double down = above ? -1 : 1;
    QPointF tip(area.left() + 10, (above ? area.top() : area.bottom()) - 2 * down);
    painter.setFont(figureFont());
    for (const EdgeArrow& arrow : chart.arrows) {
        if (arrow.above != above || tip.x() > area.right() - 40)
            continue;
        const QPen pen = penOf(arrow.stroke, theme);
        painter.setPen(pen);
        painter.drawLine(tip - QPointF(0, length * down), tip);
        QPainterPath head;
        head.addPolygon(QPolygonF({tip, tip + QPointF(3.5, -6 * down), tip + QPointF(-3.5, -6 * down)}));
        painter.fillPath(head, pen.color());
        const QString value = QString::number(arrow.value, 'g', 2);
        painter.drawText(tip + QPointF(6, above ? 11 : -3), value);
        tip.rx() += painter.fontMetrics().horizontalAdvance(value) + 18;
    }
}

/// Short enough for a cell.
QString cellText(double value, const ChartAxis& scale) {
    if (scale.logarithmic)
        return QString::number(value, 'e', 0).replace("e-0", "e-").replace("e+00", "");
    const bool round = value == std::round(value);
    return QString::number(value, 'f', scale.whole || round ? 0 : std::abs(value) < 1 ? 3 : 2);
}

} // namespace

int headerHeight(const Chart& chart, int width) {
    return keyTop(chart) + legendHeight(chart.key, width - 2 * inset) + captionHeight(chart, width) + 5;
}

void drawHeader(QPainter& painter, const Chart& chart, int width, const Theme& theme) {
    // On screen the export button takes the corner.
    const int room = width - 2 * inset - (theme.forPrint ? 0 : titleHeight);
    painter.setFont(figureFont(true));
    painter.setPen(theme.ink);
    painter.drawText(QRect(inset, 0, room, titleHeight), Qt::AlignVCenter | Qt::TextDontClip,
                     QFontMetrics(painter.font()).elidedText(figureText(chart.title), Qt::ElideRight, room));
    drawLegend(painter, chart.key, {inset, keyTop(chart)}, width - 2 * inset, theme);
    painter.setPen(theme.tint(0.75));
    painter.drawText(QRect(inset, keyTop(chart) + legendHeight(chart.key, width - 2 * inset) + 2,
                           width - 2 * inset, captionHeight(chart, width)),
                     Qt::TextWordWrap | Qt::TextDontClip, chart.caption);
}

const LegendEntry* keyEntryAt(const Chart& chart, int width, QPoint point) {
    return entryAt(chart.key, width - 2 * inset, point - QPoint(inset, keyTop(chart)));
}

void drawCells(QPainter& painter, const Chart& chart, const ChartGeometry& geometry,
               const std::function<QColor(double)>& colourOf, const Theme& theme) {
    const ChartAxis& scale = chart.heatMap->scale;
    const QFontMetrics metrics(figureFont());
    const QSizeF cellSize = cellAt(geometry, {}).size();
    const bool withValues =
        cellSize.width() >= metrics.horizontalAdvance("0.0000") + 4 && cellSize.height() >= metrics.height();
    painter.setFont(figureFont());
    painter.setRenderHint(QPainter::Antialiasing, false);
    for (qsizetype i = 0; i < chart.heatMap->cells.size(); ++i) {
        const double value = chart.heatMap->cells[i];
        const auto [row, column] = std::lldiv(i, chart.x.categories.size());
        const QRectF cell = cellAt(geometry, {static_cast<double>(column), static_cast<double>(row)});
        const QColor colour = std::isnan(value) ? theme.tint(0.06) : colourOf(value);
        painter.fillRect(cell, colour);
        if (withValues && !std::isnan(value)) {
            painter.setPen(qGray(colour.rgb()) > 140 ? Qt::black : Qt::white);
            painter.drawText(cell, Qt::AlignCenter | Qt::TextDontClip, cellText(value, scale));
        }
    }
}

void drawMarks(QPainter& painter, const Chart& chart, const ChartGeometry& geometry, const Theme& theme) {
    const QRectF& area = geometry.area;
    painter.setRenderHint(QPainter::Antialiasing);
    if (!hasData(chart)) {
        painter.setFont(figureFont());
        painter.setPen(theme.tint(0.7));
        painter.drawText(area.adjusted(inset, 0, 0, 0), Qt::AlignCenter | Qt::TextWordWrap, chart.whyEmpty);
        return;
    }
    for (const Rule& rule : chart.rules) {
        const double y = geometry.toPixel({geometry.x.low, rule.value}).y();
        drawBand(painter, {QPointF(area.left(), y), area.bottomRight()}, rule.band);
        painter.setPen(penOf(rule.stroke, theme));
        painter.drawLine(QPointF(area.left(), y), QPointF(area.right(), y));
    }
    for (const bool above : {false, true})
        drawArrows(painter, chart, area, above, theme);
    if (chart.cursor && !theme.forPrint) {
        const double x = geometry.toPixel({*chart.cursor, geometry.y.low}).x();
        painter.setPen(QPen(theme.tint(0.6), 1));
        painter.drawLine(QPointF(x, area.top()), QPointF(x, area.bottom()));
    }
    if (chart.selected && isDrawable(chart.selected->y(), chart.y) && !theme.forPrint)
        drawSelected(painter, chart, geometry, theme);
    if (chart.best && isDrawable(chart.best->y(), chart.y))
        drawBest(painter, chart, geometry);
}

} // namespace lacuna::ui
