#pragma once

#include "ui/panels/workbench.h"

#include <QTabWidget>

class QCheckBox;
class QLabel;
class QSlider;

namespace lacuna::ui {

class ComparePanel;
class NoisePanel;
class PlotsPanel;
class SweepPanel;

/// The plots with their scrubber, the sweeps and the comparison, kept in step with the session.
class AnalysisTabs : public QTabWidget {
public:
    explicit AnalysisTabs(const Workbench& bench);

    PlotsPanel& plots() const { return *plots_; }
    ComparePanel& comparison() const { return *compare_; }

private:
    QWidget* plotsPage();
    void connectPanels();
    void passSource();
    void follow(Document::Change change);
    void beginRun();
    void showRun();
    void showScrubber();
    void apply(const Recipe& recipe);

    Workbench bench_;
    PlotsPanel* plots_;
    SweepPanel* sweep_;
    ComparePanel* compare_;
    NoisePanel* noise_;
    QSlider* scrubber_;
    QLabel* position_;
    QCheckBox* wholeVolume_;
    /// How many points of the runner's trace the plots hold.
    std::size_t plotted_ = 0;
    bool opening_ = false;
};

} // namespace lacuna::ui
