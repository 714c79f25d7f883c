#pragma once

#include "ui/model/document/project.h"

#include <lacuna/support/error.h>

namespace lacuna::ui {

inline constexpr const char* projectSuffix = ".lacuna";

/// Whether the file starts as a project does, or is named like one.
bool isProjectFile(const QString& path);

/// Writes atomically. Throws Error naming the file and the cause.
void saveProject(const QString& path, const Project& project);

/// A project's image is in none of the places where it is looked for.
struct ImageNotFound : Error {
    ImageNotFound(const std::string& message, QString name) : Error(message), name(std::move(name)) {}
    QString name;
};

/// Also reads the images that the project refers to. `movedTo` is where its image now is, if the user has
/// said so. Throws ImageNotFound, or Error naming the file and the cause.
Project loadProject(const QString& path, Notes& notes, const QString& movedTo = {});

/// Call it before the file `image` is overwritten. If the project at `path` refers to that file, it is
/// rewritten to hold the samples. Any other file is left alone.
void keepImageIn(const QString& path, const QString& image);

} // namespace lacuna::ui
