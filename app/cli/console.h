#pragma once

#include "app/cli/command.h"

#include <lacuna/io/image_file.h>
#include <lacuna/support/stopwatch.h>

#include <string_view>

namespace lacuna::cli {

/// --force and --quiet.
Options outputOptions();
Overwrite overwrite(const Arguments& arguments);

/// The option that stands for a setting in the core's errors and notes.
std::string optionFor(Setting setting);

/// One line on standard error.
void printError(const std::exception& error);

/// Notes and progress on standard error, unless --quiet is given. Progress shows on a terminal only.
class Console {
public:
    explicit Console(const Arguments& arguments);
    ~Console();
    Console(const Console&) = delete;
    Console& operator=(const Console&) = delete;

    /// Remarks about `subject`, which is usually a file.
    void note(std::string_view subject, const Notes& notes);
    /// Rewrites the progress line, at most ten times a second.
    void progress(std::string_view line);
    void clearProgress();

private:
    bool quiet_;
    bool showsProgress_;
    bool lineInUse_ = false;
    Stopwatch sinceProgress_;
};

} // namespace lacuna::cli
