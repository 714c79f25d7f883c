#pragma once

#include "ui/plots/pinned_run.h"

#include <QWidget>

#include <span>

class QMenu;

namespace lacuna::ui {

/// The four live plots of a run: in a row, a square or a column, as its shape allows. Changes are cheap,
/// and are drawn together a moment later.
class PlotsPanel : public QWidget {
    Q_OBJECT

public:
    explicit PlotsPanel(QWidget* parent = nullptr);

    /// Forgets the trace, the position and the local spectrum. `name` is the run's entry in the legend.
    void beginRun(const QString& name, bool hasReference);
    void append(std::span<const TracePoint> points);
    /// The iteration whose spectrum is shown. Without one, the plots follow the latest.
    void setPosition(std::optional<int> iteration);
    /// Shows these singular values in place of the trace's, until it is called with none.
    void setLocalSpectrum(std::vector<double> singularValues, Point where = {});
    void setPinned(const PinnedRuns& runs);

    /// An entry for each plot, which asks for the file and the size.
    QMenu* exportMenu() const { return exportMenu_; }

signals:
    /// The user clicked or dragged along a plot's iteration axis.
    void iterationPicked(int iteration);
    /// One line for the status bar.
    void message(const QString& text);

private:
    QMenu* exportMenu_;
};

} // namespace lacuna::ui
