#pragma once

class QMenu;
class QWidget;

namespace lacuna::ui {

class AnalysisTabs;
class ProjectKeeper;
struct Workbench;

/// Random matrices, a phase diagram, the bounds at work, and the papers' tables. `window` owns it.
QMenu* experimentsMenu(QWidget& window, const Workbench& bench, ProjectKeeper& keeper,
                       AnalysisTabs& analysis);

} // namespace lacuna::ui
