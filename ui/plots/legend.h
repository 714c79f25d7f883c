#pragma once

#include <QColor>
#include <QList>
#include <QPainterPath>
#include <QString>

class QFont;
class QPainter;
class QPalette;

namespace lacuna::ui {

/// The colours of a figure.
struct Theme {
    QColor paper = Qt::white;
    QColor ink = Qt::black;
    /// Whether it is for export, where no point is left out for speed.
    bool forPrint = true;

    /// The colour that lies `share` of the way from the paper to the ink.
    QColor tint(double share) const;
};
Theme screenTheme(const QPalette& palette);

/// How a line is drawn.
struct Stroke {
    /// Hues count from 0 and repeat. Each has a marker shape too, for readers who cannot tell the colours.
    static constexpr int inkHue = -1;
    /// A broad, pale line for the truth, which stays in sight under a curve that matches it.
    static constexpr int truthHue = -2;

    int hue = 0;
    Qt::PenStyle style = Qt::SolidLine;
    bool marked = false;
};
QPen penOf(const Stroke& stroke, const Theme& theme);
/// About six pixels across, around the origin.
QPainterPath markerOf(const Stroke& stroke);

struct LegendEntry {
    /// Plain text, shortened if there is no room.
    QString name;
    Stroke stroke;
    /// Follows the name, on a row of its own if need be, and is never shortened.
    QString remark;
    /// Whether it explains the star, and not a line.
    bool star = false;
    /// Whether the user has hidden its curve. It is then drawn pale.
    bool hidden = false;
};
using Legend = QList<LegendEntry>;

/// The font of figures. It is sized in pixels, so that every device lays a figure out alike.
QFont figureFont(bool bold = false);

/// User text on one line, without the control characters that SVG cannot hold.
QString figureText(const QString& text);

/// Entries flow in rows, as words do.
int legendHeight(const Legend& legend, int width);
void drawLegend(QPainter& painter, const Legend& legend, QPoint corner, int width, const Theme& theme);
/// The entry at a point, measured from the legend's corner. Null if there is none, or it is the star's.
const LegendEntry* entryAt(const Legend& legend, int width, QPoint point);
/// The mark of the best point.
void drawStar(QPainter& painter, QPointF centre, double radius);
/// A short piece of the line, with its marker, across the middle of `box`.
void drawSample(QPainter& painter, const Stroke& stroke, const QRectF& box, const Theme& theme);

} // namespace lacuna::ui
