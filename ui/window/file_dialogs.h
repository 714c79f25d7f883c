#pragma once

#include <QStringList>

class QWidget;

namespace lacuna::ui {

// Each dialog starts in the folder of the last file, and returns nothing if it is cancelled.

/// The filter of every format that Lacuna reads.
QString imageFilter(bool withProjects = false);
/// The formats that hold 4-D data.
QString framesFilter();

QString askToOpen(QWidget* parent, const QString& title, const QString& filter);
QString askForFolder(QWidget* parent, const QString& title);

bool askToReplace(QWidget* parent, const QString& title, const QString& path);

/// A name that is typed without an extension gets that of the chosen filter. No file is replaced unasked.
QString askToSave(QWidget* parent, const QString& title, const QString& suggestion, const QString& filter);
QString askToSaveImage(QWidget* parent, const QString& title, const QString& suggestion);

/// The files and folders that were last opened, or saved as projects, the latest first.
QStringList recentFiles();
void addRecentFile(const QString& path);
void clearRecentFiles();

} // namespace lacuna::ui
