#pragma once

#include "ui/plots/legend.h"

#include <QWidget>

namespace lacuna::ui {

/// A legend that several plots share. It takes no room while it is empty.
class LegendStrip : public QWidget {
    Q_OBJECT

public:
    void setLegend(Legend legend);

signals:
    void clicked(const QString& name);

protected:
    void resizeEvent(QResizeEvent* event) override;
    void paintEvent(QPaintEvent* event) override;
    void mousePressEvent(QMouseEvent* event) override;

private:
    void fitHeight();

    Legend legend_;
};

} // namespace lacuna::ui
