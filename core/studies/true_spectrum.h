#pragma once

#include <lacuna/pipeline/scene.h>

namespace lacuna {

/// The nonzero singular values of the scene's reference as a whole-matrix solver would report them: on the
/// 0-1 scale, with all colour channels in one matrix. Empty if there is no reference, or it is a volume or
/// has gaps.
std::vector<double> trueSpectrum(const Scene& scene);

} // namespace lacuna
