#pragma once

#include "ui/plots/chart.h"

#include <functional>

namespace lacuna::ui {

/// The room that the title, the key and the caption take at the top of a chart of this width.
int headerHeight(const Chart& chart, int width);
void drawHeader(QPainter& painter, const Chart& chart, int width, const Theme& theme);

/// The entry of the key that is at this point of the chart, or null.
const LegendEntry* keyEntryAt(const Chart& chart, int width, QPoint point);

/// A heat map's cells, as shapes that stay sharp in SVG and PDF, with their values where those fit.
void drawCells(QPainter& painter, const Chart& chart, const ChartGeometry& geometry,
               const std::function<QColor(double)>& colourOf, const Theme& theme);

/// The rules with their bands, the arrows, the cursor, the best and the selected point, or the reason that
/// there is no data.
void drawMarks(QPainter& painter, const Chart& chart, const ChartGeometry& geometry, const Theme& theme);

} // namespace lacuna::ui
