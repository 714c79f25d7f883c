#pragma once

#include "ui/plots/chart_edits.h"

#include <QWidget>

namespace lacuna::ui {

/// Shows a chart in the palette's colours. A click on an entry of its key hides that curve. Its actions, and
/// those entries, are its context menu.
class ChartView : public QWidget {
    Q_OBJECT

public:
    explicit ChartView(QWidget* parent = nullptr);

    const Chart& chart() const { return chart_; }
    /// Its key keeps only what is drawn.
    void setChart(Chart chart);
    /// chart() without what the user has hidden.
    Chart shownChart() const { return without(chart_, hidden_); }
    /// As last painted.
    const ChartGeometry& chartGeometry() const { return geometry_; }
    /// Behind the button in the corner. It is enabled while there is data.
    QAction* exportAction() const { return export_; }

    QSize minimumSizeHint() const override { return {150, 120}; }
    QSize sizeHint() const override { return {280, 200}; }

signals:
    /// A press or a drag within the axes, in the widget's pixels.
    void picked(QPointF pixel);
    /// An arrow key: right and up are positive.
    void stepped(QPoint step);
    /// A double click, or Enter.
    void activated();

protected:
    void paintEvent(QPaintEvent* event) override;
    void changeEvent(QEvent* event) override;
    void mousePressEvent(QMouseEvent* event) override;
    void mouseMoveEvent(QMouseEvent* event) override;
    void mouseDoubleClickEvent(QMouseEvent* event) override;
    void keyPressEvent(QKeyEvent* event) override;
    void contextMenuEvent(QContextMenuEvent* event) override;

private:
    /// Whether there is an entry at this point.
    bool toggleEntryAt(QPoint point);
    void toggleEntry(const QString& name);

    Chart chart_;
    HiddenEntries hidden_;
    ChartGeometry geometry_;
    /// Null when it has to be drawn again.
    QImage drawn_;
    QAction* export_;
    bool dragging_ = false;
};

} // namespace lacuna::ui
