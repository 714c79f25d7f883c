#pragma once

#include "ui/compare/run_pictures.h"
#include "ui/model/running/job_queue.h"

#include <QWidget>

class QAction;
class QProgressBar;

namespace lacuna::ui {

class RunTable;

/// Holds the pinned runs and lists them in a sortable table.
class ComparePanel : public QWidget {
    Q_OBJECT

public:
    explicit ComparePanel(QWidget* parent = nullptr);

    /// What "Compare all solvers" starts from. Another image cancels a comparison that is under way.
    /// Whole volumes are shown by the slice `shown`.
    void setSource(const Inputs& inputs, const Recipe& recipe, SlicePlace shown = {});

    const PinnedRuns& runs() const { return runs_; }
    /// Replaces the runs, as when a project is opened.
    void setRuns(PinnedRuns runs);
    /// A run without a name is named after its recipe.
    void pin(PinnedRun run);
    /// Restores the source with each of these solvers, and pins the results. The source's own keeps its
    /// values.
    void compare(const std::vector<std::string>& solvers);
    bool busy() const { return jobs_.busy(); }

    QAction* compareAllAction() const { return compareAll_; }
    QAction* exportFigureAction() const { return exportFigure_; }

signals:
    /// After any change to runs(), setRuns() included.
    void runsChanged();
    /// The user wants the recipe of a run to become the window's.
    void applyRequested(const lacuna::Recipe& recipe);
    /// One line for the status bar.
    void message(const QString& text);

protected:
    void showEvent(QShowEvent* event) override;

private:
    void layOut();

    void removeSelected();
    void exportFigure();
    void showState();
    void showRuns();
    void showPictures();

    Inputs inputs_;
    Recipe recipe_;
    PinnedRuns runs_;
    RunPictures pictures_;
    RunTable* table_;
    SideBySideView* view_;
    QProgressBar* progress_;
    QAction* compareAll_;
    QAction* apply_;
    QAction* remove_;
    QAction* exportFigure_;
    JobQueue jobs_;
};

} // namespace lacuna::ui
