#pragma once

#include <QString>

#include <functional>

class QMainWindow;
class QMenu;

namespace lacuna::ui {

class Actions;
class AnalysisTabs;

/// `open` is called with the sample or the recent file that is chosen.
void addMenus(QMainWindow& window, const Actions& actions, const AnalysisTabs& analysis, QMenu* experiments,
              const std::function<void(const QString&)>& open);

} // namespace lacuna::ui
