#pragma once

#include "ui/panels/controls.h"
#include "ui/panels/workbench.h"

class QLineEdit;
class QSpinBox;

namespace lacuna::ui {

class ParameterEditor;

/// The simulated damage. It shows while Simulate Damage is on, and remembers its values while that is off.
class DamageSection : public Section {
public:
    explicit DamageSection(const Workbench& bench);

private:
    struct NoiseField {
        ParameterEditor* editor;
        double Noise::*value;
        std::vector<Noise::Kind> kinds;
    };

    void addNoiseFields();
    void addSeedAndRank();
    void edit(const std::function<void(Damage&)>& change);
    void chooseNoise(Noise::Kind kind);
    void refresh();

    Workbench bench_;
    Damage damage_;
    QComboBox* pattern_;
    ParameterEditor* keep_;
    QComboBox* noise_;
    std::vector<NoiseField> fields_;
    QLineEdit* seed_;
    QSpinBox* rank_;
};

} // namespace lacuna::ui
