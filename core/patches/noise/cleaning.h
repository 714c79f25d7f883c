#pragma once

#include <lacuna/patches/groups/tile_solver.h>
#include <lacuna/patches/noise/group_filter.h>
#include <lacuna/solvers/solver_spec.h>

namespace lacuna::patches {

/// Removes noise of a known model from a whole image, a share of it in each denoising iteration. It holds the
/// estimate, and the data with the noise that is still left in it.
class Cleaning {
public:
    /// `field` covers the image. Its estimate is the noisy data, and its missing pixels have been filled in.
    /// The noise is in real values. `texture` is the share of texture that wide holes were given.
    Cleaning(Field field, const InverseProblem& problem, const ValueScale& scale, NoiseLevel noise,
             float texture, const std::stop_token& stop);

    /// A cancel leaves some tiles as they were.
    Penalty advance(const DenoisingIteration& iteration, const Pace& pace);

    /// Puts this share of what was removed back, and with texture as much grain into the holes.
    void finish(float kept, const std::stop_token& stop);

    const Field& field() const { return field_; }
    /// Empty if there are none.
    const Mask& constant() const { return constant_; }

private:
    struct Done {
        Box core;
        Channels estimate;
    };

    /// The deviation of the data's noise at a voxel, in the field's values.
    float deviationAt(Voxel at) const;
    float blend(float estimate, float sample, float kept, Voxel at) const;
    /// Takes the noise that the network finds out of the estimate, which must still be the data.
    void separate(const DenoisingIteration& iteration, const std::stop_token& stop);
    void loadTile(const Box& area, const DenoisingIteration& iteration);
    Done takeCore(const Box& core);
    void keep(const Done& done, const DenoisingIteration& iteration);

    const InverseProblem& problem_;
    const ValueScale& scale_;
    NoiseLevel noise_;
    float texture_;
    Field field_;
    /// Where the fill may hold copies. Empty if nowhere.
    Mask copies_;
    Mask constant_;
    NoisyTile tile_;
    GroupFilter filter_;
};

} // namespace lacuna::patches
