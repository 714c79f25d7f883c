#pragma once

#include "ui/panels/controls.h"
#include "ui/panels/workbench.h"

// The small parts of the window that belong to one workspace.

namespace lacuna::ui {

/// Photo: the button that finds damage, which the review then takes the place of.
QWidget* findPrompt(const Workbench& bench);

/// Photo: the ways to compare the result with the picture as it was.
QWidget* comparePrompt(const Workbench& bench);

/// Study: two things to try next, for the corner above the plots.
QWidget* studyPrompt(const Workbench& bench);

} // namespace lacuna::ui
