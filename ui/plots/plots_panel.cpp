#include "ui/plots/plots_panel.h"

#include "ui/plots/bound_marks.h"
#include "ui/plots/chart_view.h"
#include "ui/plots/export_dialog.h"
#include "ui/plots/legend_strip.h"
#include "ui/support/text.h"

#include <QGridLayout>
#include <QLabel>
#include <QMenu>
#include <QTimer>

#include <algorithm>
#include <cmath>

namespace lacuna::ui {
namespace {

struct Plot {
    const char* name;
    const char* menuText;
    const char* help;
    Chart (*chart)(const PlottedRuns&);
    bool perIteration;
    bool showsBounds;
};

constexpr std::array<Plot, 4> plots = {{
    {"psnr", QT_TR_NOOP("&PSNR or Relative Error…"),
     QT_TR_NOOP("How close each iterate is to the reference."), psnrChart, true, false},
    {"objective", QT_TR_NOOP("&Objective…"),
     QT_TR_NOOP("The objective without any smoothing, in the solver's own units. The stationarity residual "
                "is zero at a limit point."),
     objectiveChart, true, false},
    {"spectrum", QT_TR_NOOP("&Singular Values…"),
     QT_TR_NOOP("The nonzero singular values on the 0-1 scale. A guaranteed bound forbids the shaded band."),
     spectrumChart, false, true},
    {"rank", QT_TR_NOOP("&Rank and Bound…"),
     QT_TR_NOOP("The rank and the singular values at each iteration, with the solver's main bound or level."),
     rankChart, true, true},
}};

constexpr int redrawMilliseconds = 80;

} // namespace

PlotsPanel::PlotsPanel(QWidget* parent)
    : QWidget(parent), grid_(new QGridLayout), legend_(new LegendStrip), verdict_(plainLabel()),
      exportMenu_(new QMenu(tr("Export &Plot"), this)), redrawTimer_(new QTimer(this)) {
    setAccessibleName(tr("Plots"));
    legend_->setObjectName("legend");
    legend_->setAccessibleName(tr("Legend"));
    legend_->setToolTip(tr("Click a run to hide it or to show it"));
    verdict_->setObjectName("boundVerdict");
    verdict_->setFont(figureFont());
    verdict_->setWordWrap(true);
    verdict_->setContentsMargins(6, 1, 6, 0);
    auto* layout = new QVBoxLayout(this);
    layout->setSizeConstraint(QLayout::SetNoConstraint);
    layout->setContentsMargins({});
    layout->setSpacing(1);
    layout->addLayout(grid_, 1);
    layout->addWidget(legend_);
    layout->addWidget(verdict_);
    connect(legend_, &LegendStrip::clicked, this, [this](const QString& name) {
        toggle(hiddenRuns_, name);
        redraw();
    });
    for (std::size_t index = 0; index < plots.size(); ++index)
        addView(index);
    redrawTimer_->setSingleShot(true);
    redrawTimer_->setInterval(redrawMilliseconds);
    connect(redrawTimer_, &QTimer::timeout, this, &PlotsPanel::redraw);
    arrange();
    redraw();
}

void PlotsPanel::addView(std::size_t index) {
    const Plot& plot = plots[index];
    auto* view = views_[index] = new ChartView(this);
    view->setObjectName(QString(plot.name) + "Plot");
    // The grid changes with the panel's shape, so the views must not hold it to its present one.
    view->setSizePolicy(QSizePolicy::Ignored, QSizePolicy::Ignored);
    view->setMinimumSize(1, 1);

    QAction* entry = exportMenu_->addAction(tr(plot.menuText), view->exportAction(), &QAction::trigger);
    entry->setEnabled(false);
    connect(view->exportAction(), &QAction::enabledChanged, entry, &QAction::setEnabled);
    connect(view->exportAction(), &QAction::triggered, this, [this, index] { exportPlot(index); });

    auto* enlarge = new QAction(tr("Show Alone"), view);
    enlarge->setCheckable(true);
    view->addAction(enlarge);
    connect(view, &ChartView::activated, enlarge, &QAction::toggle);
    connect(enlarge, &QAction::toggled, this, [this, view](bool alone) {
        enlarged_ = alone ? view : nullptr;
        arrange();
        redraw();
    });

    if (plot.perIteration)
        connect(view, &ChartView::picked, this,
                [this, view](QPointF pixel) { pick(view->chartGeometry().toValue(pixel).x()); });
    connect(view, &ChartView::stepped, this, [this](QPoint step) {
        if (const IterationRecord* record = runs_.shown(); record != nullptr && step.x() != 0)
            pick(record->iteration + step.x());
    });
}

void PlotsPanel::exportPlot(std::size_t index) {
    redraw();
    Chart chart = views_[index]->shownChart();
    chart.key = drawnEntries(runLegend(runs_), chart) + chart.key;
    // On screen a single run needs no name.
    if (runs_.pinned.empty() && (plots[index].chart == spectrumChart || plots[index].chart == objectiveChart))
        chart.key = drawnEntries({{runs_.name}}, chart) + chart.key;
    if (plots[index].chart == spectrumChart)
        chart.caption = verdict_->text();
    const char* name = index == 0 && showsError_ ? "relative-error" : plots[index].name;
    askToExport(this, chartFigure(name, chart, chartCsv(chart)),
                [this](const QString& line) { emit message(line); });
}

void PlotsPanel::beginRun(const QString& name, bool hasReference, bool ofGroups) {
    runs_ = {
        .name = name, .hasReference = hasReference, .pinned = std::move(runs_.pinned), .ofGroups = ofGroups};
    scheduleRedraw();
}

void PlotsPanel::endRun(const IterationRecord& last) {
    if (!runs_.trace.empty() && runs_.trace.back().record.iteration == last.iteration)
        runs_.trace.back().record.bounds = last.bounds;
    scheduleRedraw();
}

void PlotsPanel::setTrueSpectrum(std::vector<double> singularValues) {
    runs_.trueSpectrum = std::move(singularValues);
    scheduleRedraw();
}

void PlotsPanel::showRelativeError(bool shown) {
    showsError_ = shown;
    redraw();
}

void PlotsPanel::append(std::span<const TracePoint> points) {
    runs_.trace.insert(runs_.trace.end(), points.begin(), points.end());
    scheduleRedraw();
}

void PlotsPanel::setPosition(std::optional<int> iteration) {
    runs_.position = iteration;
    scheduleRedraw();
}

void PlotsPanel::setLocalSpectrum(std::vector<double> singularValues, Point where, std::optional<int> depth,
                                  std::optional<double> level) {
    runs_.localLevel = level;
    runs_.localSpectrum = std::move(singularValues);
    runs_.localPoint =
        QString("%1, %2").arg(where.x).arg(where.y) + (depth ? QString(", %1").arg(*depth) : "");
    scheduleRedraw();
}

void PlotsPanel::setPinned(const PinnedRuns& runs) {
    runs_.pinned = runs;
    // With none pinned there is no legend to bring a hidden run back from.
    if (runs.empty())
        hiddenRuns_.clear();
    scheduleRedraw();
}

QSize PlotsPanel::minimumSizeHint() const {
    return {300, 170};
}

void PlotsPanel::resizeEvent(QResizeEvent*) {
    arrange();
}

void PlotsPanel::scheduleRedraw() {
    if (!redrawTimer_->isActive())
        redrawTimer_->start();
}

void PlotsPanel::redraw() {
    runs_.allBounds = enlarged_ != nullptr;
    const IterationRecord shown = runs_.shown() != nullptr ? *runs_.shown() : IterationRecord();
    for (std::size_t index = 0; index < plots.size(); ++index) {
        const Plot& plot = plots[index];
        const Chart chart = index == 0 && showsError_ ? errorChart(runs_) : plot.chart(runs_);
        views_[index]->setChart(without(chart, hiddenRuns_));
        views_[index]->setToolTip(plainTip(tr(plot.help) + "\n" +
                                           (plot.showsBounds ? describeBounds(shown) : "") +
                                           tr("Double-click to show it alone, and again to go back.")));
    }
    Legend legend = runLegend(runs_);
    for (LegendEntry& entry : legend)
        entry.hidden = hiddenRuns_.contains(entry.name);
    legend_->setLegend(legend);
    verdict_->setText(boundVerdict(shown));
    verdict_->setVisible(!verdict_->text().isEmpty());
}

void PlotsPanel::arrange() {
    // Each arrangement is as good as the largest plot of 8:5 that fits one of its cells. A plot that is too
    // low has no room beside its labels.
    constexpr int labels = 30;
    const int columns = std::ranges::max(std::array{4, 2, 1}, {}, [this](int count) {
        return std::min(5 * width() / count,
                        8 * (height() * count / static_cast<int>(plots.size()) - labels));
    });
    // Where four would be slivers, only the score and the spectrum show.
    constexpr int narrowest = 190;
    const bool cramped = width() / columns < narrowest;
    // In one row, the plots of the bounds get the room that their keys need.
    for (int column = 0; column < std::ssize(plots); ++column) {
        const bool shown = enlarged_ != nullptr ? views_[column] == enlarged_ : !cramped || column % 2 == 0;
        const bool inRow = shown && columns == std::ssize(plots) && enlarged_ == nullptr;
        grid_->setColumnStretch(column, !inRow ? 0 : plots[column].showsBounds ? 4 : 3);
        views_[column]->setVisible(shown);
    }
    if (std::exchange(columns_, columns) == columns)
        return;
    for (int index = 0; index < std::ssize(views_); ++index) {
        grid_->removeWidget(views_[index]);
        grid_->addWidget(views_[index], index / columns, index % columns);
    }
}

void PlotsPanel::pick(double iteration) {
    if (runs_.trace.empty())
        return;
    const int nearest = static_cast<int>(std::lround(std::clamp<double>(
        iteration, runs_.trace.front().record.iteration, runs_.trace.back().record.iteration)));
    setPosition(nearest);
    emit iterationPicked(nearest);
}

} // namespace lacuna::ui
