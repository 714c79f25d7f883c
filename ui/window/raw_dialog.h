#pragma once

#include <lacuna/io/image_file.h>

class QString;
class QWidget;

namespace lacuna::ui {

/// Asks for the size, type and byte order of a file that has no header. Nothing if the user cancels.
std::optional<RawLayout> askForRawLayout(QWidget* parent, const QString& path);

} // namespace lacuna::ui
