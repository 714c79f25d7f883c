#pragma once

#include "ui/model/document/planes.h"
#include "ui/model/running/job_queue.h"

#include <lacuna/pipeline/scene.h>
#include <lacuna/studies/sweep_plan.h>

#include <QWidget>

class QProgressBar;
class QPushButton;

namespace lacuna::ui {

class SweepForm;
class SweepResults;

/// Sets up a sweep, runs it off the GUI thread, plots it, and shows the image of a chosen point.
class SweepPanel : public QWidget {
    Q_OBJECT

public:
    explicit SweepPanel(QWidget* parent = nullptr);

    /// What the next sweep starts from. Another image cancels and clears the present sweep. A whole volume's
    /// pictures are of the slice `shown`.
    void setSource(const Inputs& inputs, const Recipe& recipe, SlicePlace shown = {});
    /// What the source's solver last chose for its automatic parameters. Ranges are suggested around these.
    void setDerived(const ParameterValues& derived);
    /// The rank of the source, where that is known. Until then it is taken to be full.
    void setSourceRank(int rank);
    /// Sweeps the source's solver over these axes, of which one is the true rank.
    void runPhaseDiagram(const std::array<SweepAxis, 2>& axes);

signals:
    /// The user wants the recipe of a point to become the window's.
    void applyRequested(const lacuna::Recipe& recipe);
    /// One line for the status bar.
    void message(const QString& text);

private:
    void start();
    void cancel();
    void showState();

    Inputs inputs_;
    SlicePlace shown_;
    SweepForm* form_;
    SweepResults* results_;
    QPushButton* run_;
    QProgressBar* progress_;
    JobQueue jobs_;
};

} // namespace lacuna::ui
