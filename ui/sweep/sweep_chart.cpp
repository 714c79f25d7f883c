#include "ui/sweep/sweep_chart.h"

#include "ui/panels/solver_list.h"
#include "ui/support/text.h"

#include <QCoreApplication>

#include <cmath>

namespace lacuna::ui {
namespace {

QString tr(const char* text) {
    return QCoreApplication::translate("Sweep", text);
}

QString shortNumber(double value) {
    return QString::number(value, 'g', std::abs(value) >= 1000 ? 6 : 3);
}

/// The symbol that the label ends in, as on the parameter's slider, or else its name.
QString shortName(const ParameterSpec& spec) {
    const QString last = qt(spec.label).section(' ', -1);
    return !last.isEmpty() && last[0].script() == QChar::Script_Greek ? last : qt(spec.name);
}

bool isHeatMap(const SweepPlan& plan) {
    return plan.values.size() == 2;
}

void addCurves(Chart& chart, const SweepProgress& sweep, const PlottedMeasure& plotted) {
    const SweepPlan& plan = sweep.plan;
    chart.x = {.label = qt(plan.specs[0].label),
               .logarithmic = plan.sweep.axes[0].scale == Scale::Log,
               .whole = plan.specs[0].kind == ParameterSpec::Kind::Integer,
               .covers = {plan.values[0].front(), plan.values[0].back()}};
    chart.y = plotted.axis;
    for (int solver = 0; solver < std::ssize(plan.sweep.recipes); ++solver) {
        chart.series.append({solverLabel(plan, solver), {.hue = solver, .marked = true}});
        if (plan.sweep.recipes.size() > 1)
            chart.key.append({chart.series.back().name, chart.series.back().stroke});
    }
    for (const PointSummary& point : sweep.points) {
        const auto position = positionOf(sweep, point, plotted.measure, point.point.solver);
        if (!position)
            continue;
        Series& series = chart.series[point.point.solver];
        series.points << *position;
        if (plan.sweep.seeds.size() > 1)
            series.spread.emplaceBack(*(point.lowest.*plotted.measure), *(point.highest.*plotted.measure));
    }
}

void addHeatMap(Chart& chart, const SweepProgress& sweep, const PlottedMeasure& plotted, int solver) {
    for (const int index : {0, 1}) {
        ChartAxis& axis = index == 0 ? chart.x : chart.y;
        axis.label = qt(sweep.plan.specs[index].label);
        for (const double value : sweep.plan.values[index])
            axis.categories << shortNumber(value);
    }
    const qsizetype columns = chart.x.categories.size();
    HeatMap map{plotted.axis, QList<double>(columns * chart.y.categories.size(), qQNaN())};
    for (const PointSummary& point : sweep.points) {
        const double value = (point.mean.*plotted.measure).value_or(qQNaN());
        map.scale.covers << value;
        if (point.point.solver == solver)
            map.cells[point.point.step[1] * columns + point.point.step[0]] = value;
    }
    chart.heatMap = map;
}

} // namespace

PlottedMeasure measureOf(SweepMeasure measure) {
    if (measure == &SweepMeasures::success)
        return {measure, tr("Success"), {.label = tr("Success rate"), .covers = {0, 1}}};
    if (measure == &SweepMeasures::psnr)
        return {measure, tr("PSNR"), {tr("PSNR (dB)")}};
    if (measure == &SweepMeasures::nmae)
        return {measure, tr("NMAE"), {tr("NMAE")}};
    if (measure == &SweepMeasures::rmse)
        return {measure, tr("RMSE"), {tr("RMSE")}};
    return {measure, tr("Relative error"), {.label = tr("Relative error"), .logarithmic = true}};
}

QList<PlottedMeasure> plottedMeasures(bool heldOut) {
    QList<PlottedMeasure> measures = {
        {&SweepMeasures::psnr, tr("PSNR"), {heldOut ? tr("Held-out PSNR (dB)") : tr("PSNR (dB)")}},
        {&SweepMeasures::rank, tr("Rank"), {.label = tr("Rank of the result"), .whole = true}},
        {&SweepMeasures::iterations, tr("Iterations"), {.label = tr("Iterations"), .whole = true}},
        {&SweepMeasures::seconds, tr("Time"), {tr("Time (s)")}}};
    if (!heldOut) {
        measures.insert(1, {&SweepMeasures::ssim, tr("SSIM"), {tr("SSIM")}});
        measures.insert(2, measureOf(&SweepMeasures::relativeError));
        measures.insert(3, measureOf(&SweepMeasures::success));
    }
    return measures;
}

Chart sweepChart(const SweepProgress& sweep, const PlottedMeasure& plotted, int solver) {
    const SweepPlan& plan = sweep.plan;
    Chart chart{.title = isHeatMap(plan) || plan.sweep.recipes.size() == 1 ? solverLabel(plan, solver)
                                                                           : plotted.name};
    if (plan.sweep.seeds.size() > 1)
        chart.title = (isHeatMap(plan) ? tr("%1, mean of %2 seeds") : tr("%1, mean and range of %2 seeds"))
                          .arg(chart.title)
                          .arg(plan.sweep.seeds.size());
    chart.whyEmpty = tr("No run has given this measure yet.");
    if (isHeatMap(plan))
        addHeatMap(chart, sweep, plotted, solver);
    else
        addCurves(chart, sweep, plotted);
    if (plotted.measure == &SweepMeasures::success) {
        chart.caption = tr("Success: a relative error below %1").arg(plan.sweep.successBelow);
    } else if (const auto best = bestPoint(sweep.points)) {
        const PointSummary& point = sweep.points[*best];
        chart.best = positionOf(sweep, point, plotted.measure, solver);
        chart.key.append(
            {tr("Highest PSNR"), {}, chart.best ? "" : solverLabel(plan, point.point.solver), true});
    }
    return chart;
}

std::optional<QPointF> positionOf(const SweepProgress& sweep, const PointSummary& point, SweepMeasure measure,
                                  int solver) {
    const auto& step = point.point.step;
    if (isHeatMap(sweep.plan))
        return point.point.solver == solver ? std::optional(QPointF(step[0], step[1])) : std::nullopt;
    const std::optional<double> value = point.mean.*measure;
    if (!value || !std::isfinite(*value))
        return std::nullopt;
    return QPointF(sweep.plan.values[0][step[0]], *value);
}

QString valuesText(const SweepPlan& plan, const SweepPoint& point, bool named) {
    QStringList parts;
    for (std::size_t axis = 0; axis < plan.specs.size(); ++axis)
        parts << (named ? shortName(plan.specs[axis]) + " = " : "") +
                     shortNumber(plan.values[axis][point.step[axis]]);
    return parts.join(", ");
}

QString solverLabel(const SweepPlan& plan, int solver) {
    return solverName(plan.sweep.recipes[solver]);
}

} // namespace lacuna::ui
