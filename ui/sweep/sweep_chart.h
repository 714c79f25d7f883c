#pragma once

#include "ui/plots/chart.h"

#include <lacuna/studies/sweep_summary.h>

namespace lacuna::ui {

/// A sweep as far as it has got.
struct SweepProgress {
    SweepPlan plan;
    bool heldOut = false;
    SweepOutcomes outcomes;
    /// summarise(plan, outcomes)
    std::vector<PointSummary> points;
};

/// What can be plotted.
struct PlottedMeasure {
    SweepMeasure measure;
    QString name;
    ChartAxis axis;
};
/// For the PSNR, the success rate or an error.
PlottedMeasure measureOf(SweepMeasure measure);
QList<PlottedMeasure> plottedMeasures(bool heldOut);

/// A curve for each solver if one parameter varies; otherwise the heat map of one `solver`, in colours that
/// are the same for all. The star is on the highest PSNR, whatever is plotted besides the success rate.
Chart sweepChart(const SweepProgress& sweep, const PlottedMeasure& plotted, int solver);

/// Where sweepChart() puts a point; absent if it is not on that chart.
std::optional<QPointF> positionOf(const SweepProgress& sweep, const PointSummary& point, SweepMeasure measure,
                                  int solver);

/// Such as "p = 0.5, rank = 20", or "0.5, 20" without the names.
QString valuesText(const SweepPlan& plan, const SweepPoint& point, bool named = true);

QString solverLabel(const SweepPlan& plan, int solver);

} // namespace lacuna::ui
