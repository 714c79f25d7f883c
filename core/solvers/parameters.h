#pragma once

#include <map>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

namespace lacuna {

/// A number, or the name of a choice.
using ParameterValue = std::variant<double, std::string>;
using ParameterValues = std::map<std::string, ParameterValue, std::less<>>;

enum class Scale { Linear, Log };

/// The one declaration of a parameter, from which sliders, `--set`, sweeps, validation and help all come.
struct ParameterSpec {
    enum class Kind { Real, Integer, Choice };

    std::string name;
    std::string label;
    std::string help;
    Kind kind = Kind::Real;
    double minimum = 0;
    double maximum = 1;
    Scale scale = Scale::Linear;
    ParameterValue defaultValue = 0.0;
    /// Whether 0, also spelled "auto", is allowed besides the range. It has the solver derive the value.
    bool automatic = false;
    std::vector<std::string> choices;
    /// "tuned" or "published" if only that variant of a paper's solver has it.
    std::string variant;
};

/// The values allowed, in words, such as "a whole number from 1 to 500, or auto".
std::string describeRange(const ParameterSpec& spec);

/// Throws UsageError naming the parameter, the value and the rule that it breaks.
void validate(const ParameterSpec& spec, const ParameterValue& value);

/// Reads and validates a value as a user types it.
ParameterValue parseValue(const ParameterSpec& spec, std::string_view text);
std::string toString(const ParameterValue& value);

/// Throws UsageError listing the names if there is no such parameter. `owner` names the list in that message.
const ParameterSpec& findParameter(const std::vector<ParameterSpec>& specs, std::string_view name,
                                   std::string_view owner);

/// A valid value for every parameter of a solver. See resolveParameters().
class Parameters {
public:
    Parameters() = default;
    explicit Parameters(ParameterValues values) : values_(std::move(values)) {}

    double real(std::string_view name) const;
    int integer(std::string_view name) const;
    const std::string& choice(std::string_view name) const;
    /// Whether there is such a parameter, and it is a number other than 0, which stands for automatic.
    bool isSet(std::string_view name) const;
    /// Whether there is such a parameter, with this choice.
    bool is(std::string_view name, std::string_view choice) const;
    const ParameterValues& values() const { return values_; }

private:
    const ParameterValue& find(std::string_view name) const;

    ParameterValues values_;
};

/// Whether `variant` is "published".
bool isPublished(const Parameters& parameters);

/// Whether the parameter has an effect in the variant that is chosen.
bool appliesTo(const ParameterSpec& spec, const Parameters& parameters);

} // namespace lacuna
