#pragma once

#include <lacuna/solvers/parameters.h>

#include <nlohmann/json.hpp>

#include <cmath>

// What the sources that read and write JSON share.

namespace lacuna {

using Json = nlohmann::ordered_json;

/// Whole numbers are written without a decimal point.
inline Json jsonValue(const ParameterValue& value) {
    const auto* number = std::get_if<double>(&value);
    if (number == nullptr)
        return std::get<std::string>(value);
    if (*number == std::floor(*number) && std::abs(*number) < 1e15)
        return static_cast<std::int64_t>(*number);
    return *number;
}

inline Json jsonValues(const ParameterValues& values) {
    Json object = Json::object();
    for (const auto& [name, value] : values)
        object[name] = jsonValue(value);
    return object;
}

} // namespace lacuna
