#pragma once

#include <lacuna/io/input_file.h>
#include <lacuna/pipeline/json_values.h>
#include <lacuna/pipeline/recipe.h>
#include <lacuna/support/error.h>
#include <lacuna/support/text.h>

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <limits>

// A recipe's values, in every form that scripts give them.

namespace lacuna {

inline std::optional<double> realNumber(const Json& value) {
    if (value.is_string())
        return parseNumber(value.get<std::string>());
    return value.is_number() ? std::optional(value.get<double>()) : std::nullopt;
}

/// Scripts write 1.0 or "1" for 1. From 2^53 on, a number with a point may have lost its last digits.
inline std::optional<std::uint64_t> wholeNumber(const Json& given) {
    if (given.is_number_unsigned())
        return given.get<std::uint64_t>();
    const std::string text = given.is_string() ? given.get<std::string>() : "";
    std::uint64_t exact = 0;
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), exact);
    if (error == std::errc() && end == text.data() + text.size())
        return exact;
    const double number = realNumber(given).value_or(-1);
    const bool whole = number >= 0 && number < 0x1p53 && number == std::floor(number);
    return whole ? std::optional(static_cast<std::uint64_t>(number)) : std::nullopt;
}

inline std::optional<bool> truthOf(const Json& value) {
    if (value == true || value == "true" || wholeNumber(value) == 1)
        return true;
    if (value == false || value == "false" || wholeNumber(value) == 0)
        return false;
    return std::nullopt;
}

/// [LOW, HIGH], or as on the command line.
inline std::optional<Range> rangeOf(const Json& value) {
    if (value.is_string())
        return parseRange(value.get<std::string>());
    if (!value.is_array() || value.size() != 2 || !realNumber(value[0]) || !realNumber(value[1]))
        return std::nullopt;
    return Range{*realNumber(value[0]), *realNumber(value[1])};
}

/// MATLAB writes [] for what is not set, and PHP and Lua write it for an empty object.
inline bool isUnset(const Json& value) {
    return value.is_null() || (value.is_array() && value.empty());
}

/// A JSON object whose faults are reported by key. An absent or null key keeps its default.
class Fields {
public:
    Fields(const Json& object, std::string_view name, const std::vector<std::string>& keys)
        : object_(object) {
        if (!object.is_object())
            throw Error(fmt::format("{} must be a JSON object", name));
        for (const auto& item : object.items()) {
            if (std::ranges::count(keys, item.key()) == 0)
                throw Error(
                    fmt::format("{} has the unknown key '{}'; use {}", name, item.key(), alternatives(keys)));
        }
    }

    /// What `convert` makes of a key's value, which must be something.
    template <class Convert>
    std::invoke_result_t<Convert, const Json&> get(const char* key, std::string_view type,
                                                   Convert convert) const {
        const auto found = object_.find(key);
        if (found == object_.end() || isUnset(*found))
            return {};
        auto value = convert(*found);
        if (!value)
            throw Error(fmt::format("'{}' must be {}, not {}", key, type, found->dump().substr(0, 40)));
        return value;
    }

    const Json* object(const char* key) const {
        return get(key, "an object", [](const Json& value) { return value.is_object() ? &value : nullptr; });
    }

    /// In lower case, as every word of a recipe is. Numbers count as text too, as they do on the command
    /// line.
    std::optional<std::string> text(const char* key) const {
        return get(key, "text or a number", [](const Json& value) -> std::optional<std::string> {
            if (!value.is_primitive())
                return std::nullopt;
            return value.is_string() ? lowerCase(trimmed(value.get<std::string>())) : value.dump();
        });
    }

    std::optional<std::uint64_t> count(const char* key) const {
        return get(key, "a whole number from 0", wholeNumber);
    }

    std::optional<int> index(const char* key) const {
        const auto value = count(key);
        if (!value)
            return std::nullopt;
        return static_cast<int>(std::min<std::uint64_t>(*value, std::numeric_limits<int>::max()));
    }

    std::optional<double> number(const char* key) const { return get(key, "a number", realNumber); }

private:
    const Json& object_;
};

} // namespace lacuna
