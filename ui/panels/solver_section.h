#pragma once

#include "ui/panels/controls.h"
#include "ui/panels/workbench.h"

class QCheckBox;

namespace lacuna::ui {

class ParameterEditor;

/// Quality and denoising and, for analysis, the solver and its parameters.
class SolverSection : public Section {
public:
    explicit SolverSection(const Workbench& bench);

private:
    void connectControls();
    void buildEditors(const SolverSpec& solver);
    void showRecipe();
    void showEditors(const Parameters& usual, bool detailed);
    void showFindings();

    Workbench bench_;
    QComboBox* solver_;
    QWidget* solverRow_;
    Segments* variant_;
    QWidget* variantRow_;
    Segments* quality_;
    QWidget* qualityRow_;
    Segments* denoise_;
    ParameterEditor* sigma_;
    ParameterEditor* inUnits_;
    QCheckBox* units_;
    QLabel* estimate_;
    QWidget* outliers_;
    QWidget* removed_;
    QWidget* parameters_;
    QCheckBox* more_;

    /// The solver that the editors are for.
    const SolverSpec* built_ = nullptr;
    std::vector<ParameterEditor*> editors_;
    /// What each solver had when another took its place.
    std::map<std::string, ParameterValues> typed_;
};

} // namespace lacuna::ui
