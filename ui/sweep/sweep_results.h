#pragma once

#include "ui/sweep/sweep_chart.h"

#include <QImage>
#include <QWidget>

class QComboBox;
class QPushButton;
class QTimer;

namespace lacuna::ui {

class ChartView;
class SideBySideView;

/// The plot of a sweep, and the image of one of its points: the best so far until the user picks another.
class SweepResults : public QWidget {
    Q_OBJECT

public:
    explicit SweepResults(QWidget* parent = nullptr);

    void clear();
    void begin(const SweepPlan& plan, bool heldOut);
    /// Shown a moment later, or at refresh(). Only the picture of a point's first run is used.
    void record(std::size_t run, const SweepOutcome& outcome, const QImage& picture);
    void refresh();
    /// One line on the best point and on any failures.
    QString verdict() const;

signals:
    void applyRequested(const lacuna::Recipe& recipe);
    void message(const QString& text);

private:
    PlottedMeasure plotted() const;
    const PointSummary* shown() const;
    void pickNearest(QPointF pixel);
    void step(QPoint direction);
    void redraw();

    std::optional<SweepProgress> sweep_;
    /// For each run.
    std::vector<QImage> pictures_;
    std::optional<SweepPoint> picked_;
    ChartView* chart_;
    SideBySideView* picture_;
    QComboBox* measure_;
    QComboBox* solver_;
    QPushButton* apply_;
    QTimer* refreshTimer_;
};

} // namespace lacuna::ui
