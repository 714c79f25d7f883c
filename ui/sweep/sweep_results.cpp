#include "ui/sweep/sweep_results.h"

#include "ui/plots/chart_view.h"
#include "ui/plots/export_dialog.h"
#include "ui/plots/side_by_side.h"
#include "ui/support/text.h"

#include <QAction>
#include <QComboBox>
#include <QGridLayout>
#include <QLabel>
#include <QPushButton>
#include <QTimer>

#include <algorithm>

namespace lacuna::ui {
namespace {

QString scoreText(const PointSummary& point, SweepMeasure plotted = &SweepMeasures::psnr) {
    if (plotted == &SweepMeasures::relativeError || plotted == &SweepMeasures::success)
        return SweepResults::tr("Relative error %1").arg(*point.mean.relativeError, 0, 'e', 1);
    const QString psnr = QString::number(*point.mean.psnr, 'f', 2) + " dB";
    return point.mean.ssim ? psnr + ", SSIM " + QString::number(*point.mean.ssim, 'f', 3) : psnr;
}

} // namespace

SweepResults::SweepResults(QWidget* parent)
    : QWidget(parent), chart_(new ChartView),
      picture_(new SideBySideView(tr("Click a point to see its image."))), measure_(new QComboBox),
      solver_(new QComboBox), apply_(new QPushButton(tr("Apply Values"))), refreshTimer_(new QTimer(this)) {
    chart_->setObjectName("sweepPlot");
    chart_->setToolTip(
        plainTip(tr("The star marks the highest PSNR. Click a point, or use the arrow keys, to "
                    "see its image. Double-click it to apply its values.")));
    picture_->setAccessibleName(tr("Image of the chosen point"));
    measure_->setObjectName("measure");
    measure_->setAccessibleName(tr("Measure to plot"));
    measure_->setToolTip(tr("The measure to plot"));
    solver_->setObjectName("mapSolver");
    solver_->setAccessibleName(tr("Solver on show"));
    solver_->setToolTip(tr("The solver whose heat map is shown"));
    for (QComboBox* box : {measure_, solver_})
        box->setSizeAdjustPolicy(QComboBox::AdjustToContents);
    apply_->setObjectName("applyPoint");
    apply_->setToolTip(tr("Use the chosen point's solver and values in the window"));

    auto* side = new QVBoxLayout;
    side->addWidget(measure_);
    side->addWidget(solver_);
    side->addWidget(picture_, 1);
    side->addWidget(apply_);
    auto* layout = new QHBoxLayout(this);
    layout->setContentsMargins({});
    layout->setSpacing(4);
    layout->addWidget(chart_, 2);
    layout->addLayout(side, 1);

    refreshTimer_->setSingleShot(true);
    refreshTimer_->setInterval(80);
    connect(refreshTimer_, &QTimer::timeout, this, &SweepResults::refresh);
    connect(measure_, &QComboBox::activated, this, &SweepResults::redraw);
    connect(solver_, &QComboBox::activated, this, [this](int solver) {
        picked_ = {solver, shown() != nullptr ? shown()->point.step : SweepPoint().step};
        redraw();
    });
    connect(chart_, &ChartView::picked, this, &SweepResults::pickNearest);
    connect(chart_, &ChartView::stepped, this, &SweepResults::step);
    connect(chart_, &ChartView::activated, apply_, &QPushButton::click);
    connect(apply_, &QPushButton::clicked, this,
            [this] { emit applyRequested(Recipe(sweep_->plan.runs[shown()->firstRun].recipe)); });
    connect(chart_->exportAction(), &QAction::triggered, this, [this] {
        askToExport(this,
                    chartFigure("sweep", chart_->shownChart(),
                                sweepCsv(sweep_->plan, sweep_->outcomes, sweep_->heldOut)),
                    [this](const QString& line) { emit message(line); });
    });
    clear();
}

void SweepResults::clear() {
    sweep_.reset();
    pictures_.clear();
    picked_.reset();
    measure_->clear();
    measure_->hide();
    solver_->clear();
    solver_->hide();
    apply_->setEnabled(false);
    picture_->setPictures({});
    chart_->setChart({.title = tr("Sweep"), .whyEmpty = tr("Choose what to vary, then press Run Sweep.")});
}

void SweepResults::begin(const SweepPlan& plan, bool heldOut) {
    // The first sweep of the true rank after any other asks where recovery ends.
    const bool newQuestion =
        plan.sweep.varies(trueRankAxis) && !(sweep_ && sweep_->plan.sweep.varies(trueRankAxis));
    const QString measure = newQuestion ? measureOf(&SweepMeasures::success).name : measure_->currentText();
    clear();
    sweep_ = {plan, heldOut, SweepOutcomes(plan.runs.size())};
    pictures_.resize(plan.runs.size());
    for (const PlottedMeasure& offered : plottedMeasures(heldOut))
        measure_->addItem(offered.name);
    measure_->setCurrentText(measure);
    measure_->show();
    for (int solver = 0; solver < std::ssize(plan.sweep.recipes); ++solver)
        solver_->addItem(solverLabel(plan, solver));
    solver_->setVisible(plan.values.size() == 2 && solver_->count() > 1);
    refresh();
}

void SweepResults::record(std::size_t run, const SweepOutcome& outcome, const QImage& picture) {
    sweep_->outcomes[run] = outcome;
    pictures_[run] = picture;
    if (!refreshTimer_->isActive())
        refreshTimer_->start();
}

void SweepResults::refresh() {
    if (!sweep_)
        return;
    sweep_->points = summarise(sweep_->plan, sweep_->outcomes);
    redraw();
}

QString SweepResults::verdict() const {
    QStringList parts;
    if (plotted().measure == &SweepMeasures::success) {
        const auto succeeded = [](const auto& outcome) { return outcome && outcome->measures.success == 1; };
        parts << tr("%1 of %2 runs succeeded.")
                     .arg(std::ranges::count_if(sweep_->outcomes, succeeded))
                     .arg(sweep_->outcomes.size());
    } else if (const auto best = bestPoint(sweep_->points)) {
        const PointSummary& point = sweep_->points[*best];
        parts << tr("Best: %1 with %2 (%3).")
                     .arg(solverLabel(sweep_->plan, point.point.solver),
                          valuesText(sweep_->plan, point.point), scoreText(point));
    }
    const auto failed = [](const auto& outcome) {
        return outcome && outcome->stopReason == StopReason::Failed;
    };
    if (const auto first = std::ranges::find_if(sweep_->outcomes, failed); first != sweep_->outcomes.end())
        parts << tr("%1 of %2 runs failed, the first because %3.")
                     .arg(std::ranges::count_if(sweep_->outcomes, failed))
                     .arg(sweep_->outcomes.size())
                     .arg(qt((*first)->error));
    return parts.join(' ');
}

PlottedMeasure SweepResults::plotted() const {
    return plottedMeasures(sweep_->heldOut).at(measure_->currentIndex());
}

const PointSummary* SweepResults::shown() const {
    if (picked_)
        return &*std::ranges::find(sweep_->points, *picked_, &PointSummary::point);
    const auto best = bestPoint(sweep_->points);
    return best ? &sweep_->points[*best] : nullptr;
}

void SweepResults::pickNearest(QPointF pixel) {
    const SweepMeasure measure = plotted().measure;
    double nearest = qInf();
    for (const PointSummary& point : sweep_->points) {
        const auto position = positionOf(*sweep_, point, measure, solver_->currentIndex());
        const double distance =
            position ? QLineF(chart_->chartGeometry().toPixel(*position), pixel).length() : qInf();
        if (distance < nearest) {
            nearest = distance;
            picked_ = point.point;
        }
    }
    redraw();
}

void SweepResults::step(QPoint direction) {
    if (!sweep_)
        return;
    SweepPoint point = shown() != nullptr ? shown()->point : SweepPoint();
    const auto move = [](int& index, int by, std::size_t count) {
        index = std::clamp(index + by, 0, static_cast<int>(count) - 1);
    };
    const auto& values = sweep_->plan.values;
    if (values.size() == 2) {
        move(point.step[0], direction.x(), values[0].size());
        move(point.step[1], direction.y(), values[1].size());
    } else {
        move(point.step[0], values[0].front() > values[0].back() ? -direction.x() : direction.x(),
             values[0].size());
        move(point.solver, -direction.y(), sweep_->plan.sweep.recipes.size());
    }
    picked_ = point;
    redraw();
}

void SweepResults::redraw() {
    const PointSummary* point = shown();
    if (point != nullptr)
        solver_->setCurrentIndex(point->point.solver);
    Chart chart = sweepChart(*sweep_, plotted(), solver_->currentIndex());
    apply_->setEnabled(point != nullptr);
    LabelledPictures pictures;
    if (point != nullptr) {
        chart.selected = positionOf(*sweep_, *point, plotted().measure, solver_->currentIndex());
        const auto& first = sweep_->outcomes[point->firstRun];
        const QString caption = point->mean.psnr ? scoreText(*point, plotted().measure)
                                : first          ? qt(first->error)
                                                 : tr("Not run yet");
        const QString values = valuesText(sweep_->plan, point->point);
        // Where there is no room for the names, the axes beside the picture give them.
        const bool fits = QFontMetrics(figureFont(true)).horizontalAdvance(values) < picture_->width() - 12;
        pictures.append({pictures_[point->firstRun], valuesText(sweep_->plan, point->point, fits), caption});
        picture_->setToolTip(plainTip(solver_->currentText() + "\n" + values + "\n" + caption));
    }
    chart_->setChart(chart);
    picture_->setPictures(pictures);
}

} // namespace lacuna::ui
