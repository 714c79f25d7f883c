#pragma once

#include "ui/panels/workbench.h"

class QMainWindow;

namespace lacuna::ui {

/// Adds the toolbar. Its ends are the same in every workspace, and its middle has that workspace's tools.
void addToolBar(QMainWindow& window, const Workbench& bench);

} // namespace lacuna::ui
