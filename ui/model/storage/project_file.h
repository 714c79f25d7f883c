#pragma once

#include "ui/model/document/project.h"

namespace lacuna::ui {

inline constexpr const char* projectSuffix = ".lacuna";

/// Whether the file starts as a project does, or is named like one.
bool isProjectFile(const QString& path);

/// Writes atomically. Throws Error naming the file and the cause.
void saveProject(const QString& path, const Project& project);

/// Also reads the images that the project refers to. Throws Error naming the file and the cause.
Project loadProject(const QString& path, Notes& notes);

} // namespace lacuna::ui
