#include <lacuna/solvers/solver.h>

#include <lacuna/support/names.h>

namespace lacuna {
namespace {

constexpr Names<StopReason, 4> stopReasons{"stop reason",
                                           {"converged", "iteration_limit", "cancelled", "failed"}};
constexpr Names<Quality, 3> qualities{"quality", {"fast", "balanced", "best"}};

} // namespace

std::string_view toString(StopReason reason) {
    return stopReasons.of(reason);
}

std::string_view toString(Quality quality) {
    return qualities.of(quality);
}

Quality parseQuality(std::string_view name) {
    return qualities.parse(name);
}

Parameters resolveParameters(const Solver& solver, const ParameterValues& overrides, Quality quality) {
    ParameterValues values = solver.preset ? solver.preset(quality) : ParameterValues();
    for (const ParameterSpec& spec : solver.parameters)
        values.try_emplace(spec.name, spec.defaultValue);
    for (const auto& [name, value] : overrides) {
        validate(findParameter(solver.parameters, name, solver.id), value);
        values[name] = value;
    }
    Parameters parameters(std::move(values));
    if (solver.checkTogether)
        solver.checkTogether(parameters);
    return parameters;
}

} // namespace lacuna
