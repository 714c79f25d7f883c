#pragma once

#include "ui/model/document/project.h"

namespace lacuna::ui {

/// As `--raw` takes it, such as "181x217x181:uint8:little".
QString spelling(const RawLayout& layout);

/// The `lacuna-cli restore` line, for a POSIX shell, that gives the result of `recipe` on this work. What is
/// in no file yet, such as a painted mask, is written to the user's data folder, and `notes` says so.
/// `maskPath` is a file that holds the work's mask, or empty. Throws Error.
QString commandLine(const Project& project, const Recipe& recipe, const QString& maskPath, Notes& notes,
                    bool allFrames = false);

} // namespace lacuna::ui
