#pragma once

#include <QIcon>

namespace lacuna::ui {

/// resources/icons/NAME.svg, sharp at any scale, with `currentColor` following the palette.
QIcon icon(const QString& name);

} // namespace lacuna::ui
