#pragma once

class QMenuBar;
class QWidget;

namespace lacuna::ui {

/// Lists the keys of every command in the menus, and what the mouse does on the image.
void showShortcuts(QWidget* parent, const QMenuBar& menus);

void showAbout(QWidget* parent);

} // namespace lacuna::ui
