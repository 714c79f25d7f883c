#pragma once

#include "ui/model/document/project.h"

namespace lacuna::ui {

/// With the dot, and with both parts of one such as ".nii.gz". Empty if the name has none.
QString extensionOf(const QString& name);

/// The format that a file's extension names, or null.
const FileFormat* formatOf(const QString& name);

/// The source's name without its extension, to build other names from.
QString stemOf(const Source& source);

/// The extension of a format that loses nothing of `image`: that of the source, if it will do.
QString extensionFor(const Image& image, const Source& source);

/// Such as "brain-slice-8-restored.png".
QString resultName(const Project& project, const Recipe& recipe);

/// For a file of all its frames.
QString extensionForFrames(const Source& source);

} // namespace lacuna::ui
