#pragma once

#include <lacuna/solvers/solver_spec.h>

namespace lacuna::patches {

std::vector<ParameterSpec> parameterSpecs();
ParameterValues preset(Quality quality, bool forScan);

} // namespace lacuna::patches
