#include "ui/plots/plots_panel.h"

#include "ui/plots/chart_view.h"
#include "ui/plots/export_dialog.h"
#include "ui/support/text.h"

#include <QGridLayout>
#include <QMenu>
#include <QPainter>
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
    {"psnr", QT_TR_NOOP("&PSNR…"), QT_TR_NOOP("How close each iterate is to the reference."), psnrChart, true,
     false},
    {"objective", QT_TR_NOOP("&Objective…"), QT_TR_NOOP("What the solver minimises, in its own units."),
     objectiveChart, true, false},
    {"spectrum", QT_TR_NOOP("&Singular Values…"),
     QT_TR_NOOP("The nonzero singular values on the 0-1 scale, with the solver's bounds drawn across."),
     spectrumChart, false, true},
    {"rank", QT_TR_NOOP("&Rank and Bound…"),
     QT_TR_NOOP("The rank on the left axis; the smallest nonzero singular value and its bound on the right."),
     rankChart, true, true},
}};

constexpr int redrawMilliseconds = 80;

} // namespace

/// The legend that the four plots share.
class LegendStrip : public QWidget {
public:
    void setLegend(Legend legend) {
        legend_ = std::move(legend);
        QStringList names;
        for (const LegendEntry& entry : legend_)
            names << entry.name;
        setAccessibleDescription(names.join(", "));
        setVisible(!legend_.isEmpty());
        fitHeight();
        update();
    }

protected:
    void resizeEvent(QResizeEvent*) override { fitHeight(); }

    void paintEvent(QPaintEvent*) override {
        const Theme theme = screenTheme(palette());
        QPainter painter(this);
        painter.fillRect(rect(), theme.paper);
        drawLegend(painter, legend_, {inset, inset / 2}, width() - 2 * inset, theme);
    }

private:
    static constexpr int inset = 6;
    static constexpr int tallest = 56;

    void fitHeight() {
        setFixedHeight(std::min(legendHeight(legend_, width() - 2 * inset), tallest) + inset);
    }

    Legend legend_;
};

PlotsPanel::PlotsPanel(QWidget* parent)
    : QWidget(parent), grid_(new QGridLayout), legend_(new LegendStrip),
      exportMenu_(new QMenu(tr("Export &Plot"), this)), redrawTimer_(new QTimer(this)) {
    setAccessibleName(tr("Plots"));
    legend_->setObjectName("legend");
    legend_->setAccessibleName(tr("Legend"));
    auto* layout = new QVBoxLayout(this);
    layout->setSizeConstraint(QLayout::SetNoConstraint);
    layout->setContentsMargins({});
    layout->setSpacing(1);
    layout->addLayout(grid_, 1);
    layout->addWidget(legend_);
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
    connect(view->exportAction(), &QAction::triggered, this, [this, plot] {
        Chart chart = plot.chart(runs_);
        chart.key = runLegend(runs_) + chart.key;
        askToExport(this, chartFigure(plot.name, chart, chartCsv(chart)),
                    [this](const QString& line) { emit message(line); });
    });

    auto* enlarge = new QAction(tr("Show Alone"), view);
    enlarge->setCheckable(true);
    view->addAction(enlarge);
    connect(view, &ChartView::activated, enlarge, &QAction::toggle);
    connect(enlarge, &QAction::toggled, this, [this, view](bool alone) {
        enlarged_ = alone ? view : nullptr;
        arrange();
    });

    if (plot.perIteration)
        connect(view, &ChartView::picked, this,
                [this, view](QPointF pixel) { pick(view->chartGeometry().toValue(pixel).x()); });
    connect(view, &ChartView::stepped, this, [this](QPoint step) {
        if (const IterationRecord* record = runs_.shown(); record != nullptr && step.x() != 0)
            pick(record->iteration + step.x());
    });
}

void PlotsPanel::beginRun(const QString& name, bool hasReference) {
    runs_ = {.name = name, .hasReference = hasReference, .pinned = std::move(runs_.pinned)};
    scheduleRedraw();
}

void PlotsPanel::append(std::span<const TracePoint> points) {
    runs_.trace.insert(runs_.trace.end(), points.begin(), points.end());
    scheduleRedraw();
}

void PlotsPanel::setPosition(std::optional<int> iteration) {
    runs_.position = iteration;
    scheduleRedraw();
}

void PlotsPanel::setLocalSpectrum(std::vector<double> singularValues, Point where, std::optional<int> depth) {
    runs_.localSpectrum = std::move(singularValues);
    runs_.localPoint =
        QString("%1, %2").arg(where.x).arg(where.y) + (depth ? QString(", %1").arg(*depth) : "");
    scheduleRedraw();
}

void PlotsPanel::setPinned(const PinnedRuns& runs) {
    runs_.pinned = runs;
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
    for (std::size_t index = 0; index < plots.size(); ++index) {
        const Plot& plot = plots[index];
        views_[index]->setChart(plot.chart(runs_));
        views_[index]->setToolTip(plainTip(tr(plot.help) + "\n" +
                                           (plot.showsBounds ? describeBounds(runs_) : "") +
                                           tr("Double-click to show it alone, and again to go back.")));
    }
    legend_->setLegend(runLegend(runs_));
}

void PlotsPanel::arrange() {
    // Each arrangement is as good as the largest 4:3 plot that fits one of its cells.
    const int columns = std::ranges::max(std::array{4, 2, 1}, {}, [this](int count) {
        return std::min(3 * width() / count, 4 * height() * count / static_cast<int>(plots.size()));
    });
    for (ChartView* view : views_)
        view->setVisible(enlarged_ == nullptr || view == enlarged_);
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
