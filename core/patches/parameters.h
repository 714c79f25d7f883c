#pragma once

#include <lacuna/solvers/solver.h>

namespace lacuna::patches {

std::vector<ParameterSpec> parameterSpecs();
ParameterValues preset(Quality quality);

} // namespace lacuna::patches
