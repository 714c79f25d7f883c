#include <lacuna/solvers/solver_spec.h>

namespace lacuna {

Parameters resolveParameters(const SolverSpec& solver, const ParameterValues& overrides, Quality quality,
                             bool forScan) {
    ParameterValues values = solver.preset ? solver.preset(quality, forScan) : ParameterValues();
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
