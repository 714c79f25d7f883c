#pragma once

#include "ui/plots/figure.h"
#include "ui/plots/side_by_side.h"

#include <lacuna/studies/experiment.h>

#include <QSplitter>

class QTreeWidget;

namespace lacuna::ui {

class ChartView;

/// An experiment's table, with Lacuna's figures beside the published ones. Next to it are their curves, or
/// the restored images if nothing varies.
class ExperimentResults : public QSplitter {
    Q_OBJECT

public:
    ExperimentResults();

    /// `image` is as for comparisonNote().
    void begin(const Experiment& experiment, const SweepPlan& plan, const QString& image);
    /// Only the picture of a point's first run is used.
    void record(std::size_t run, const SweepOutcome& outcome, const QImage& picture);
    void setDamaged(const QImage& picture);
    /// Shows what has been recorded.
    void refresh();

    /// A line for each of the paper's findings, with the verdicts so far.
    QString findings() const;
    /// Whether the plan has one point for each solver, so that its pictures are wanted.
    bool showsPictures() const;
    /// What is on show, with the whole table as its CSV.
    Figure figure() const;

signals:
    void exportRequested();

private:
    void fillTable();
    void draw();
    Chart chart() const;
    LabelledPictures pictures() const;

    const Experiment* experiment_ = nullptr;
    SweepPlan plan_;
    QString image_;
    SweepOutcomes outcomes_;
    std::vector<ExperimentRow> rows_;
    /// For each run.
    std::vector<QImage> restored_;
    QImage damaged_;
    QTreeWidget* table_;
    ChartView* chart_;
    SideBySideView* pictures_;
};

} // namespace lacuna::ui
