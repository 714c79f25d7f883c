#pragma once

#include "ui/plots/figure.h"

namespace lacuna::ui {

/// Opens a dialog that previews the figure, asks for a file, a format and a size, and writes it. It stays
/// open if that fails. `done` gets a line for the status bar.
void askToExport(QWidget* parent, Figure figure, const std::function<void(const QString&)>& done);

} // namespace lacuna::ui
