#include <lacuna/solvers/solver_spec.h>

#include <lacuna/support/names.h>

namespace lacuna {

std::string_view toString(Stages::Fill fill) {
    return Names<Stages::Fill, 4>{"fill", {"none", "sites", "regions", "joint"}}.of(fill);
}

std::string_view toString(Stages::Denoising denoising) {
    return Names<Stages::Denoising, 3>{"denoising", {"none", "groups", "guided"}}.of(denoising);
}

Parameters resolveParameters(const SolverSpec& solver, const ParameterValues& overrides, Quality quality,
                             bool forScan) {
    ParameterValues values = solver.preset ? solver.preset(quality, forScan) : ParameterValues();
    if (isPublished(Parameters(overrides)))
        values.insert(solver.publishedDefaults.begin(), solver.publishedDefaults.end());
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
