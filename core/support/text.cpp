#include <lacuna/support/text.h>

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <charconv>
#include <cmath>

namespace lacuna {

std::string_view version() {
    return LACUNA_VERSION;
}

std::optional<double> parseNumber(std::string_view text) {
    if (text.starts_with('+'))
        text.remove_prefix(1);
    double value = 0;
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
    if (error != std::errc() || end != text.data() + text.size() || !std::isfinite(value))
        return std::nullopt;
    return value;
}

std::string formatNumber(double value) {
    return fmt::format("{}", value);
}

std::vector<std::string> split(std::string_view text, char separator) {
    std::vector<std::string> parts(1);
    for (const char letter : text) {
        if (letter == separator)
            parts.emplace_back();
        else
            parts.back() += letter;
    }
    return parts;
}

std::string alternatives(const std::vector<std::string>& names) {
    std::string list;
    for (std::size_t i = 0; i < names.size(); ++i) {
        if (i > 0)
            list += i + 1 == names.size() ? " or " : ", ";
        list += names[i];
    }
    return list;
}

std::string fromLatin1(std::string_view text) {
    std::string wide;
    for (const unsigned char letter : text) {
        if (letter >= 0x80)
            wide += static_cast<char>(0xc0 | letter >> 6);
        wide += static_cast<char>(letter >= 0x80 ? letter & 0xbf : letter);
    }
    return wide;
}

std::string asUtf8(std::string_view text) {
    int owed = 0;
    for (const unsigned char letter : text) {
        const int ones = std::countl_one(letter);
        if ((ones == 1) != (owed > 0) || ones > 4)
            return fromLatin1(text);
        owed = owed > 0 ? owed - 1 : std::max(ones - 1, 0);
    }
    return owed == 0 ? std::string(text) : fromLatin1(text);
}

std::string csvText(std::string_view text) {
    const std::size_t first = text.find_first_not_of(" \t\r\n");
    const bool formula = first != std::string_view::npos &&
                         std::string_view("=+-@").find(text[first]) != std::string_view::npos;
    std::string field = formula ? "'" : "";
    for (const char letter : text)
        field.append(letter == '"' ? 2 : 1, letter);
    return text.find_first_of(",;\"\t\r\n") == std::string_view::npos ? field : '"' + field + '"';
}

std::string csvNumber(std::optional<double> value) {
    return value && !std::isnan(*value) ? formatNumber(*value) : "";
}

} // namespace lacuna
