#pragma once

namespace lacuna::ui {

enum class Appearance { System, Light, Dark };

/// The one that the user last chose.
Appearance savedAppearance();

/// Styles the whole application, and remembers the choice.
void setAppearance(Appearance appearance);

} // namespace lacuna::ui
