#pragma once

#include <nlohmann/json_fwd.hpp>

#include <string>
#include <string_view>
#include <vector>

namespace lacuna::ui {

using ProjectJson = nlohmann::json;

[[noreturn]] void refuseDamaged(const char* part);

/// JSON has no infinity, but the PSNR of a perfect result is infinite. Such a number is stored as text.
ProjectJson storedNumber(double value);

/// A view of a value in a project file. What is absent or of another type reads as the fallback, since older
/// versions lack keys. The callers refuse what they cannot do without.
class Stored {
public:
    Stored() = default;
    explicit Stored(const ProjectJson& value) : value_(&value) {}

    explicit operator bool() const { return value_ != nullptr; }
    bool isText() const;

    Stored operator[](const std::string& key) const;
    Stored at(std::size_t index) const;
    std::vector<Stored> items() const;
    std::vector<std::string> keys() const;

    std::string_view text() const;
    double number(double fallback = 0) const;
    std::vector<double> numbers() const;
    int integer(int fallback = 0) const;
    bool flag(bool fallback = false) const;

private:
    const ProjectJson* value_ = nullptr;
};

} // namespace lacuna::ui
