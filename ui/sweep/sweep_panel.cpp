#include "ui/sweep/sweep_panel.h"

namespace lacuna::ui {

SweepPanel::SweepPanel(QWidget* parent) : QWidget(parent) {}
void SweepPanel::setSource(const Inputs&, const Recipe&) {}

} // namespace lacuna::ui
