#include "ui/model/storage/stored.h"

#include <lacuna/support/error.h>

#include <nlohmann/json.hpp>

#include <charconv>
#include <climits>
#include <cmath>

namespace lacuna::ui {

void refuseDamaged(const char* part) {
    throw Error(std::string("the project is damaged: ") + part + " cannot be read");
}

ProjectJson storedNumber(double value) {
    if (std::isfinite(value))
        return value;
    return std::isnan(value) ? "nan" : value > 0 ? "inf" : "-inf";
}

bool Stored::isText() const {
    return value_ != nullptr && value_->is_string();
}

Stored Stored::operator[](const std::string& key) const {
    return value_ != nullptr && value_->contains(key) ? Stored(value_->at(key)) : Stored();
}

Stored Stored::at(std::size_t index) const {
    return value_ != nullptr && value_->is_array() && index < value_->size() ? Stored(value_->at(index))
                                                                             : Stored();
}

std::vector<Stored> Stored::items() const {
    std::vector<Stored> all;
    while (const Stored item = at(all.size()))
        all.push_back(item);
    return all;
}

std::vector<std::string> Stored::keys() const {
    std::vector<std::string> all;
    if (value_ != nullptr && value_->is_object()) {
        for (const auto& item : value_->items())
            all.push_back(item.key());
    }
    return all;
}

std::string_view Stored::text() const {
    return isText() ? value_->get_ref<const std::string&>() : std::string_view();
}

double Stored::number(double fallback) const {
    if (value_ != nullptr && value_->is_number())
        return value_->get<double>();
    std::from_chars(text().begin(), text().end(), fallback);
    return fallback;
}

std::vector<double> Stored::numbers() const {
    std::vector<double> all;
    for (const Stored item : items())
        all.push_back(item.isText() ? 0 : item.number());
    return all;
}

int Stored::integer(int fallback) const {
    const double value = isText() ? NAN : number(NAN);
    return std::abs(value) <= INT_MAX && value == std::floor(value) ? static_cast<int>(value) : fallback;
}

bool Stored::flag(bool fallback) const {
    return value_ != nullptr && value_->is_boolean() ? value_->get<bool>() : fallback;
}

} // namespace lacuna::ui
