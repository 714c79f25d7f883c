#pragma once

#include "ui/plots/chart.h"

class QPaintDevice;

namespace lacuna::ui {

/// Lays the chart out in `size` and paints it, enlarged `zoom` times. The screen and every export use this.
ChartGeometry drawChart(QPaintDevice& device, QSize size, double zoom, const Chart& chart,
                        const Theme& theme);

} // namespace lacuna::ui
