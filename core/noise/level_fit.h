#pragma once

#include <lacuna/noise/blocks.h>

namespace lacuna::noise {

/// Sets `sigma`, as a share of the range that the blocks were sampled with, for noise of the model's grain.
/// In the calmest places it is at most `mostSigma`. It also sets `byBrightness` and `byPlace` where they
/// explain the blocks clearly better. It returns false, and sets nothing, if there are too few blocks.
bool fitLevel(const Blocks& blocks, const Image& image, double mostSigma, NoiseLevel& model);

} // namespace lacuna::noise
