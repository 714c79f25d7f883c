#include "app/cli/console.h"

#include <fmt/format.h>

#include <unistd.h>

namespace lacuna::cli {

Options outputOptions() {
    return {{"--force", "", "Replace existing files"}, {"--quiet", "", "Print nothing but errors"}};
}

Overwrite overwrite(const Arguments& arguments) {
    // A result is written last, so any other output that exists without it is of a run that was cut short.
    return arguments.has("--force") || arguments.has("--skip-existing") ? Overwrite::Allow
                                                                        : Overwrite::Refuse;
}

std::string optionFor(Setting setting) {
    switch (setting) {
    case Setting::RawLayout:
        return "--raw";
    case Setting::Frame:
        return "--frame";
    case Setting::AllFrames:
        return "--frame all";
    case Setting::Slice:
        return "--slice";
    case Setting::Gray:
        return "--gray";
    case Setting::FolderFormat:
        return "-o FOLDER --format dicom";
    case Setting::Overwrite:
        return "--force";
    case Setting::MaskLabels:
        return "--mask-label";
    case Setting::InvertMask:
        return "--invert-mask";
    case Setting::KeepTransparent:
        return "--transparent keep";
    case Setting::Range:
        return "--range";
    case Setting::Sensitivity:
        return "--sensitivity";
    case Setting::PatientDetails:
        return "--patient-details";
    }
    return {};
}

void printError(const std::exception& error) {
    fmt::print(stderr, "lacuna-cli: {}\n", describe(error));
}

Console::Console(const Arguments& arguments)
    : quiet_(arguments.has("--quiet")), showsProgress_(!quiet_ && isatty(STDERR_FILENO) != 0) {}

Console::~Console() {
    clearProgress();
}

void Console::note(std::string_view subject, const Notes& notes) {
    if (quiet_)
        return;
    clearProgress();
    for (const std::string& note : notes)
        fmt::print(stderr, "note: {}: {}\n", subject, note);
}

void Console::progress(std::string_view line) {
    if (!showsProgress_ || (lineInUse_ && sinceProgress_.seconds() < 0.1))
        return;
    fmt::print(stderr, "\r\033[K{}", line);
    lineInUse_ = true;
    sinceProgress_ = {};
}

void Console::clearProgress() {
    if (lineInUse_)
        std::fputs("\r\033[K", stderr);
    lineInUse_ = false;
}

} // namespace lacuna::cli
