#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

// The named values of a header that is text. `name` is the field's, for the Error that a bad value gives.

namespace lacuna {

using Fields = std::map<std::string, std::string, std::less<>>;

/// The value of the first of these fields that is there, or nothing.
std::string valueOf(const Fields& fields, std::initializer_list<std::string_view> names);

/// The parts of `text` between spaces.
std::vector<std::string> wordsOf(std::string_view text);

/// There must be `count` of them, or none, unless `count` is 0. They may be NaN.
std::vector<double> realNumbers(std::string_view name, std::string_view text, std::size_t count = 0);
std::vector<std::int64_t> wholeNumbers(std::string_view name, std::string_view text, std::size_t count = 0);
std::int64_t wholeNumberOr(std::string_view name, std::string_view text, std::int64_t fallback);

/// The numbers, exactly, with `separator` between them.
std::string joinNumbers(std::span<const double> numbers, char separator = ' ');

[[noreturn]] void throwBadField(std::string_view name, std::string_view text);

/// The size of a unit of length, if it is a known one.
std::optional<double> millimetresIn(std::string_view unit);

} // namespace lacuna
