#include "app/cli/command.h"

#include <lacuna/support/text.h>

#include <fmt/format.h>

#include <charconv>

namespace lacuna::cli {

Options operator+(Options options, const Options& more) {
    options.insert(options.end(), more.begin(), more.end());
    return options;
}

std::vector<std::string> Arguments::all(const std::string& key) const {
    return has(key) ? given_.at(key) : std::vector<std::string>();
}

Arguments Arguments::with(const std::string& key, const std::string& value) const {
    Arguments changed = *this;
    changed.given_[key] = {value};
    return changed;
}

std::optional<std::string> Arguments::text(const std::string& key) const {
    return has(key) ? std::optional(given_.at(key).back()) : std::nullopt;
}

std::optional<double> Arguments::number(const std::string& key) const {
    return parsed(key, [](const std::string& text) {
        const auto number = parseNumber(text);
        if (!number)
            throw UsageError(fmt::format("'{}' is not a number", text));
        return *number;
    });
}

std::optional<std::uint64_t> Arguments::count(const std::string& key, std::uint64_t most) const {
    return parsed(key, [most](const std::string& text) {
        std::uint64_t count = 0;
        const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), count);
        if (error != std::errc() || end != text.data() + text.size() || count > most)
            throw UsageError(fmt::format("'{}' is not a whole number from 0 to {}", text, most));
        return count;
    });
}

} // namespace lacuna::cli
