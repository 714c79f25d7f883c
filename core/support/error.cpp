#include <lacuna/support/error.h>

#include <algorithm>
#include <new>

namespace lacuna {
namespace {

std::string causeOf(const std::exception& error) {
    if (dynamic_cast<const std::bad_alloc*>(&error) != nullptr)
        return "not enough memory";
    std::string line = error.what();
    std::ranges::replace_if(
        line, [](unsigned char letter) { return letter < ' '; }, ' ');
    line.erase(line.find_last_not_of(' ') + 1);
    return line;
}

std::optional<Setting> settingOf(const std::exception& error) {
    const auto* const ours = dynamic_cast<const Error*>(&error);
    return ours != nullptr ? ours->setting() : std::nullopt;
}

} // namespace

std::string describe(const std::exception& error) {
    const std::optional<Setting> setting = settingOf(error);
    return causeOf(error) + (setting ? " (" + nameOf(*setting) + ")" : "");
}

Error errorAbout(const std::string& subject, const std::exception& error) {
    return {subject + ": " + causeOf(error), settingOf(error)};
}

} // namespace lacuna
