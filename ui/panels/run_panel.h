#pragma once

#include "ui/panels/workbench.h"

class QLabel;
class QProgressBar;
class QToolButton;

namespace lacuna::ui {

/// Starts, pauses and stops a run, says how it is going, and offers what can be done with its result.
class RunPanel : public QWidget {
public:
    explicit RunPanel(const Workbench& bench);

private:
    void connectCommands();
    void refresh();
    bool volumeIsMarked();
    void showProgress();
    /// Two lines.
    QString status() const;

    Workbench bench_;
    QLabel* status_;
    QProgressBar* progress_;
    QToolButton* restore_;
    QWidget* stepping_;
    QWidget* automatic_;
    QToolButton* volume_;
    QToolButton* frames_;
    QToolButton* save_;
    /// The last mask of a volume that was looked through, and whether it marks anything.
    std::weak_ptr<const Mask> searched_;
    bool marked_ = false;
};

} // namespace lacuna::ui
