#pragma once

#include "ui/window/writer.h"

namespace lacuna::ui {

/// Writes an image as the user wants the work's files. A volume goes out whole, unless the format holds only
/// pictures; as DICOM it is a folder. Call it off the GUI thread.
Notes writeAsAsked(const QString& path, const Image& image, const Project& project);

/// Whether that writes only the slice on view.
bool takesOneSlice(const QString& path, const Image& image);

/// Asks for a name for writeAsAsked(). Empty on a cancel.
QString askToSaveAs(QWidget* parent, const QString& title, const QString& suggestion, const Image& image);

/// `image` with what the user wants of its metadata. For a patient's details it reads the source again.
Image withChosenMetadata(Image image, const Project& project, bool asDicom = false);

} // namespace lacuna::ui
