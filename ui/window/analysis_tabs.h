#pragma once

#include "ui/model/running/truth_finder.h"
#include "ui/panels/workbench.h"

#include <lacuna/studies/sweep_plan.h>

#include <QTabWidget>

class QCheckBox;
class QComboBox;
class QLabel;
class QSlider;

namespace lacuna::ui {

class ChartView;
class ComparePanel;
class NoisePanel;
class PlotsPanel;
class SweepPanel;

/// The plots with their scrubber, the sweeps and the comparison, kept in step with the live run.
class AnalysisTabs : public QTabWidget {
public:
    explicit AnalysisTabs(const Workbench& bench);

    PlotsPanel& plots() const { return *plots_; }
    ComparePanel& comparison() const { return *compare_; }

    /// These bring their tab into view.
    void showPlots(bool relativeError);
    void runPhaseDiagram(const std::array<SweepAxis, 2>& axes);

private:
    QWidget* plotsPage();
    void connectPanels();
    void passSource();
    void follow(Document::Change change);
    void beginRun();
    void showRun();
    void showScrubber();
    void showTabs();
    void compareWithDefault();
    void apply(const Recipe& recipe);

    Workbench bench_;
    PlotsPanel* plots_;
    SweepPanel* sweep_;
    ComparePanel* compare_;
    NoisePanel* noise_;
    ChartView* course_;
    QSlider* scrubber_;
    QLabel* position_;
    QComboBox* score_;
    QCheckBox* wholeVolume_;
    TruthFinder truth_;
    /// How many points of the live run's trace the plots hold.
    std::size_t plotted_ = 0;
    bool opening_ = false;
    /// Whether the runs that are being pinned are those that compareWithDefault() asked for.
    bool suggested_ = false;
};

} // namespace lacuna::ui
