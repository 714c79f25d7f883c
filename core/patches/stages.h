#pragma once

#include <lacuna/solvers/solver_spec.h>

namespace lacuna::patches {

Stages planStages(const InverseProblem& problem, const Parameters& parameters);

/// The problem's own stages, or else those of planStages(). Throws Error if its own cannot solve it.
Stages stagesOf(const InverseProblem& problem, const Parameters& parameters);

} // namespace lacuna::patches
