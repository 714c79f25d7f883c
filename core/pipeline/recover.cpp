#include <lacuna/pipeline/recover.h>

#include <lacuna/pipeline/registry.h>
#include <lacuna/support/error.h>
#include <lacuna/support/text.h>

#include <fmt/format.h>

namespace lacuna {

Recovered recover(const RecoveryProblem& problem, std::string_view solver, ParameterValues parameters,
                  const RecoveryObserver& observer, const std::stop_token& stop) {
    const SolverSpec& spec = solverSpec(solver);
    if (!spec.recover) {
        std::vector<std::string> able;
        for (const SolverSpec& other : solverSpecs()) {
            if (other.recover)
                able.push_back(other.id);
        }
        throw UsageError(fmt::format("{} takes only sampled entries; use {}", solver, alternatives(able)));
    }
    parameters.try_emplace("variant", "published");
    const Parameters resolved = resolveParameters(spec, parameters);
    if (!isPublished(resolved))
        throw UsageError(
            "the tuned variants take only sampled entries; leave variant out, or set it to published");
    return spec.recover(problem, resolved, observer, stop);
}

} // namespace lacuna
