#include "ui/plots/plots_panel.h"

#include <QMenu>

namespace lacuna::ui {

PlotsPanel::PlotsPanel(QWidget* parent) : QWidget(parent), exportMenu_(new QMenu(tr("Export Plot"), this)) {}
void PlotsPanel::beginRun(const QString&, bool) {}
void PlotsPanel::append(std::span<const TracePoint>) {}
void PlotsPanel::setPosition(std::optional<int>) {}
void PlotsPanel::setLocalSpectrum(std::vector<double>, Point) {}
void PlotsPanel::setPinned(const PinnedRuns&) {}

} // namespace lacuna::ui
