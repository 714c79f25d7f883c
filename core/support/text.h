#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace lacuna {

/// The release, such as "1.0.0".
std::string_view version();

/// The finite number that all of `text` spells, with a decimal point whatever the locale.
std::optional<double> parseNumber(std::string_view text);

/// The shortest text that parseNumber reads back as exactly `value`.
std::string formatNumber(double value);

/// The parts of `text` between separators; one part if there is none.
std::vector<std::string> split(std::string_view text, char separator);

/// Latin-1 in UTF-8.
std::string fromLatin1(std::string_view text);

/// The text itself if it is UTF-8, and otherwise what it says in Latin-1.
std::string asUtf8(std::string_view text);

/// "a", "a or b", "a, b or c".
std::string alternatives(const std::vector<std::string>& names);

/// `text` as one CSV field: quoted if need be, and never something that a spreadsheet runs as a formula.
std::string csvText(std::string_view text);

/// `value` as one CSV field; empty if it is absent or NaN.
std::string csvNumber(std::optional<double> value);

} // namespace lacuna
