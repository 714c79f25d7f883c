#include <lacuna/solvers/parameters.h>

#include <lacuna/support/error.h>
#include <lacuna/support/text.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace lacuna {
namespace {

bool allows(const ParameterSpec& spec, const ParameterValue& value) {
    if (const auto* name = std::get_if<std::string>(&value))
        return std::ranges::count(spec.choices, *name) > 0;
    const double number = std::get<double>(value);
    if (spec.kind == ParameterSpec::Kind::Choice)
        return false;
    if (spec.automatic && number == 0)
        return true;
    return number >= spec.minimum && number <= spec.maximum &&
           (spec.kind == ParameterSpec::Kind::Real || number == std::floor(number));
}

} // namespace

std::string describeRange(const ParameterSpec& spec) {
    if (spec.kind == ParameterSpec::Kind::Choice)
        return alternatives(spec.choices);
    return fmt::format("a {}number from {:g} to {:g}{}",
                       spec.kind == ParameterSpec::Kind::Integer ? "whole " : "", spec.minimum, spec.maximum,
                       spec.automatic ? ", or auto" : "");
}

void validate(const ParameterSpec& spec, const ParameterValue& value) {
    if (!allows(spec, value))
        throw UsageError(
            fmt::format("{} must be {}, not '{}'", spec.name, describeRange(spec), toString(value)));
}

ParameterValue parseValue(const ParameterSpec& spec, std::string_view text) {
    ParameterValue value = std::string(text);
    if (spec.automatic && text == "auto")
        value = 0.0;
    else if (const auto number = parseNumber(text); number && spec.kind != ParameterSpec::Kind::Choice)
        value = *number;
    validate(spec, value);
    return value;
}

std::string toString(const ParameterValue& value) {
    const auto* name = std::get_if<std::string>(&value);
    return name != nullptr ? *name : formatNumber(std::get<double>(value));
}

const ParameterSpec& findParameter(const std::vector<ParameterSpec>& specs, std::string_view name,
                                   std::string_view owner) {
    std::vector<std::string> names;
    for (const ParameterSpec& spec : specs) {
        if (spec.name == name)
            return spec;
        names.push_back(spec.name);
    }
    throw UsageError(fmt::format("{} has no parameter '{}'; use {}", owner, name, alternatives(names)));
}

double Parameters::real(std::string_view name) const {
    return std::get<double>(find(name));
}

int Parameters::integer(std::string_view name) const {
    return static_cast<int>(real(name));
}

const std::string& Parameters::choice(std::string_view name) const {
    return std::get<std::string>(find(name));
}

const ParameterValue& Parameters::find(std::string_view name) const {
    const auto found = values_.find(name);
    if (found == values_.end())
        throw std::logic_error(fmt::format("the parameter '{}' is not declared", name));
    return found->second;
}

bool Parameters::isSet(std::string_view name) const {
    return values_.contains(name) && real(name) != 0;
}

bool Parameters::is(std::string_view name, std::string_view choice) const {
    return values_.contains(name) && toString(find(name)) == choice;
}

bool isPublished(const Parameters& parameters) {
    return parameters.is("variant", "published");
}

bool appliesTo(const ParameterSpec& spec, const Parameters& parameters) {
    return spec.variant.empty() || (spec.variant == "published") == isPublished(parameters);
}

} // namespace lacuna
