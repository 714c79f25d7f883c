#pragma once

#include "ui/plots/chart_edits.h"
#include "ui/plots/trace_charts.h"

#include <QWidget>

#include <array>
#include <span>

class QGridLayout;
class QLabel;
class QMenu;
class QTimer;

namespace lacuna::ui {

class ChartView;
class LegendStrip;

/// The four live plots of a run: in a row, a square or a column, as its shape allows. Changes are cheap,
/// and are drawn together a moment later.
class PlotsPanel : public QWidget {
    Q_OBJECT

public:
    explicit PlotsPanel(QWidget* parent = nullptr);

    /// Forgets the trace, the position and the other spectra. `name` is the run's entry in the legend.
    void beginRun(const QString& name, bool hasReference, bool ofGroups = false);
    void append(std::span<const TracePoint> points);
    /// Takes the summary's last iteration, whose bounds say whether the run stopped short.
    void endRun(const IterationRecord& last);
    void setTrueSpectrum(std::vector<double> singularValues);
    /// In place of the PSNR.
    void showRelativeError(bool shown);
    /// The iteration whose spectrum is shown. Without one, the plots follow the latest.
    void setPosition(std::optional<int> iteration);
    /// Shows these singular values in place of the trace's, until it is called with none.
    void setLocalSpectrum(std::vector<double> singularValues, Point where = {}, std::optional<int> depth = {},
                          std::optional<double> level = {});
    void setPinned(const PinnedRuns& runs);

    /// An entry for each plot, which asks for the file and the size.
    QMenu* exportMenu() const { return exportMenu_; }

    QSize minimumSizeHint() const override;

signals:
    /// The user clicked or dragged along a plot's iteration axis.
    void iterationPicked(int iteration);
    /// One line for the status bar.
    void message(const QString& text);

protected:
    void resizeEvent(QResizeEvent* event) override;

private:
    void addView(std::size_t index);
    void exportPlot(std::size_t index);
    void scheduleRedraw();
    void redraw();
    void arrange();
    void pick(double iteration);

    PlottedRuns runs_;
    HiddenEntries hiddenRuns_;
    bool showsError_ = false;
    std::array<ChartView*, 4> views_ = {};
    /// The view that has the panel to itself, if any.
    ChartView* enlarged_ = nullptr;
    int columns_ = 0;
    QGridLayout* grid_;
    LegendStrip* legend_;
    QLabel* verdict_;
    QMenu* exportMenu_;
    QTimer* redrawTimer_;
};

} // namespace lacuna::ui
