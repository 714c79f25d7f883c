#include "ui/plots/legend.h"

#include <QFontMetrics>
#include <QPainter>
#include <QPalette>

#include <array>
#include <cmath>
#include <numbers>

namespace lacuna::ui {
namespace {

constexpr int rowHeight = 14;
constexpr int sampleWidth = 18;
constexpr int textOffset = sampleWidth + 4;
constexpr int entryGap = 10;

/// Six colours of Okabe and Ito's set for colour-blind readers, then six that stand apart from those.
constexpr std::array<QRgb, 12> huesOnLight = {0x0072b2, 0xd55e00, 0x009e73, 0xcc79a7, 0xe69f00, 0x56b4e9,
                                              0x5e3c99, 0x8c510a, 0xb2182b, 0x7f9a1e, 0x666666, 0x0b4f4a};
constexpr std::array<QRgb, 12> huesOnDark = {0x4da3ff, 0xff8a4c, 0x2fcf9f, 0xee9bc9, 0xf5c842, 0xa8e0ff,
                                             0xb294f0, 0xc99a66, 0xff6370, 0xb4d34a, 0xb0b0b0, 0x6fb3ab};

struct PlacedEntry {
    QStringList rows;
    QRect box;
};

QList<PlacedEntry> place(const Legend& legend, int width) {
    const QFontMetrics metrics(figureFont());
    QList<PlacedEntry> placed;
    QPoint next;
    for (const LegendEntry& entry : legend) {
        const QString remark = entry.remark.isEmpty() ? "" : " (" + entry.remark + ")";
        const QString name = metrics.elidedText(figureText(entry.name), Qt::ElideRight, width - textOffset);
        const bool twoRows =
            !remark.isEmpty() && textOffset + metrics.horizontalAdvance(name + remark) > width;
        const int needed = twoRows ? width : textOffset + metrics.horizontalAdvance(name + remark);
        if (next.x() > 0 && next.x() + needed > width)
            next = {0, next.y() + rowHeight};
        placed.append({twoRows ? QStringList{name, remark.trimmed()} : QStringList{name + remark},
                       QRect(next, QSize(needed, twoRows ? 2 * rowHeight : rowHeight))});
        next += {needed + entryGap, twoRows ? rowHeight : 0};
    }
    return placed;
}

} // namespace

QColor Theme::tint(double share) const {
    const auto mix = [share](int from, int to) { return qRound(from + share * (to - from)); };
    return {mix(paper.red(), ink.red()), mix(paper.green(), ink.green()), mix(paper.blue(), ink.blue())};
}

Theme screenTheme(const QPalette& palette) {
    return {palette.color(QPalette::Active, QPalette::Base), palette.color(QPalette::Active, QPalette::Text),
            false};
}

QPen penOf(const Stroke& stroke, const Theme& theme) {
    if (stroke.hue == Stroke::inkHue)
        return {theme.ink, 1.1, stroke.style, Qt::FlatCap};
    if (stroke.hue == Stroke::truthHue)
        return {theme.tint(0.3), 4, stroke.style, Qt::FlatCap, Qt::RoundJoin};
    const auto& hues = theme.paper.lightness() < 128 ? huesOnDark : huesOnLight;
    return {QColor(hues[stroke.hue % hues.size()]), 1.5, stroke.style, Qt::FlatCap, Qt::RoundJoin};
}

QPainterPath markerOf(const Stroke& stroke) {
    static const std::array<QPolygonF, 4> polygons = {
        QPolygonF({{-2.4, -2.4}, {2.4, -2.4}, {2.4, 2.4}, {-2.4, 2.4}}),
        QPolygonF({{0, -3.4}, {3.2, 2.4}, {-3.2, 2.4}}),
        QPolygonF({{0, -3.4}, {3.2, 0}, {0, 3.4}, {-3.2, 0}}),
        QPolygonF({{0, 3.4}, {3.2, -2.4}, {-3.2, -2.4}})};
    const std::size_t shape = qMax(stroke.hue, 0) % (polygons.size() + 1);
    QPainterPath path;
    if (shape == 0)
        path.addEllipse(QPointF(), 2.7, 2.7);
    else
        path.addPolygon(polygons[shape - 1]);
    path.closeSubpath();
    return path;
}

QFont figureFont(bool bold) {
    QFont font;
    font.setPixelSize(11);
    font.setBold(bold);
    font.setHintingPreference(QFont::PreferVerticalHinting);
    return font;
}

QString figureText(const QString& text) {
    QString line = text;
    for (QChar& letter : line) {
        if (letter.category() == QChar::Other_Control || letter.isNonCharacter())
            letter = ' ';
    }
    return line.simplified();
}

int legendHeight(const Legend& legend, int width) {
    return legend.isEmpty() ? 0 : place(legend, width).last().box.bottom() + 1;
}

void drawLegend(QPainter& painter, const Legend& legend, QPoint corner, int width, const Theme& theme) {
    const QList<PlacedEntry> placed = place(legend, width);
    painter.setFont(figureFont());
    for (qsizetype i = 0; i < placed.size(); ++i) {
        const QRect box = placed[i].box.translated(corner);
        const QRectF sample(box.topLeft(), QSizeF(sampleWidth, rowHeight));
        painter.setOpacity(legend[i].hidden ? 0.35 : 1);
        if (legend[i].star)
            drawStar(painter, sample.center(), 6);
        else
            drawSample(painter, legend[i].stroke, sample, theme);
        painter.setPen(theme.ink);
        QRect row(box.left() + textOffset, box.top(), box.width() - textOffset, rowHeight);
        for (const QString& text : placed[i].rows) {
            painter.drawText(row, Qt::AlignVCenter | Qt::TextDontClip, text);
            row.translate(0, rowHeight);
        }
    }
    painter.setOpacity(1);
}

const LegendEntry* entryAt(const Legend& legend, int width, QPoint point) {
    const QList<PlacedEntry> placed = place(legend, width);
    for (qsizetype i = 0; i < placed.size(); ++i) {
        if (placed[i].box.contains(point) && !legend[i].star)
            return &legend[i];
    }
    return nullptr;
}

void drawStar(QPainter& painter, QPointF centre, double radius) {
    QPolygonF star;
    for (int corner = 0; corner < 10; ++corner) {
        const double angle = corner * std::numbers::pi / 5;
        star << centre + radius * (corner % 2 == 0 ? 1 : 0.45) * QPointF(std::sin(angle), -std::cos(angle));
    }
    painter.setRenderHint(QPainter::Antialiasing);
    painter.setPen(QPen(Qt::black, 0.9));
    painter.setBrush(QColor(0xffc61a));
    painter.drawPolygon(star);
}

void drawSample(QPainter& painter, const Stroke& stroke, const QRectF& box, const Theme& theme) {
    const QPen pen = penOf(stroke, theme);
    painter.setRenderHint(QPainter::Antialiasing);
    painter.setPen(pen);
    painter.drawLine(QPointF(box.left(), box.center().y()), QPointF(box.right(), box.center().y()));
    if (stroke.marked)
        painter.fillPath(markerOf(stroke).translated(box.center()), pen.color());
}

} // namespace lacuna::ui
