#pragma once

#include <lacuna/imaging/noise_estimate.h>
#include <lacuna/series/stack.h>

namespace lacuna::series {

/// The largest singular value of a block that holds only noise of deviation 1, by the Marchenko-Pastur law.
double noiseEdge(Index frames, Index voxels, const NoiseGrain& grain);

/// Drops the components under that edge from overlapping blocks of the live voxels, in the rows from `first`
/// on. The rest keep their size: Gavish and Donoho's shrinker would gain 0.1 dB, and take a third off a weak
/// response. `onProgress` is told the share that is done.
void shrinkBlocks(Stack& stack, Index first, const Mask& live, const NoiseGrain& grain,
                  const std::function<void(double)>& onProgress, const std::stop_token& stop);

} // namespace lacuna::series
