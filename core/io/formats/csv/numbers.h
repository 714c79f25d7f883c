#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

// Numbers as people and spreadsheets write them.

namespace lacuna::csv {

enum class Kind : std::uint8_t {
    Blank,
    Missing, ///< a word or sign for no value
    Number,  ///< with one decimal mark or the other
    Text,
};

Kind kindOf(std::string_view content);

/// The signs around a number, such as "$" or " %". They do not change its value.
struct Unit {
    std::string_view before;
    std::string_view after;
};

Unit unitOf(std::string_view content);

/// The value if `decimalMark` is '.' or ',', and the other, a space or an apostrophe parts the thousands.
std::optional<double> readNumber(std::string_view content, char decimalMark);

} // namespace lacuna::csv
