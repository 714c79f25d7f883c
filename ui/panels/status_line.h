#pragma once

#include "ui/panels/workbench.h"

#include <QStatusBar>

class QLabel;

namespace lacuna::ui {

/// How to use the tool in hand, the real values under the pointer, and the zoom.
class StatusLine : public QStatusBar {
public:
    explicit StatusLine(const Workbench& bench);

private:
    QString hint() const;
    QString readout() const;
    QString place() const;
    void refresh();

    Workbench bench_;
    QLabel* hint_;
    QLabel* readout_;
    QLabel* zoom_;
    std::optional<Point> pixel_;
};

} // namespace lacuna::ui
