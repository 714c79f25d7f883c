#pragma once

#include <lacuna/imaging/noise_estimate.h>
#include <lacuna/patches/groups/prior.h>

namespace lacuna::patches {

/// What a denoising iteration works on. The buffers have the guide's layout. Colour is a brightness and two
/// differences.
struct NoisyTile {
    /// What patches are matched in.
    Tile guide;
    /// The data with the noise that is left, and the estimate, which the denoising iteration replaces.
    Buffer noisy;
    Buffer pilot;
    /// The data as it was given, less `noisy`.
    Buffer removed;
    /// Of the given data's noise, in one plane.
    Buffer variance;
};

/// Filters each group of a tile by C (C + N)^-1, where C is its covariance in the pilot and N that of the
/// noise, and averages the patches. As in a Prior, no sum depends on the number of threads.
class GroupFilter {
public:
    /// Takes the groups whose reference patches touch `core`. After a cancel the pilot is of no use.
    Penalty apply(NoisyTile& tile, const Box& core, const DenoisingIteration& iteration,
                  const NoiseLevel& noise, const std::stop_token& stop);

private:
    struct Sums : Band {
        /// For each channel the noise to remove, and then the weights.
        Buffer planes;
        Penalty penalty;
    };

    void filterBand(const NoisyTile& tile, const DenoisingIteration& iteration, Sums& band,
                    const std::stop_token& stop) const;

    Footprint footprint_;
    /// The covariance within a patch of noise with `sigma` 1: of the brightness, and of the colour
    /// differences.
    std::array<Buffer, 2> grains_;
    std::array<bool, 2> white_ = {};
};

} // namespace lacuna::patches
