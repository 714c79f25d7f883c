#pragma once

#include <lacuna/imaging/image.h>
#include <lacuna/series/noise_map.h>

#include <optional>

namespace lacuna::series {

/// Restores one picture or volume: it fills the holes, and removes the noise if there is any.
using SpatialSolver =
    std::function<Grid<float>(const Grid<float>&, const Mask& holes, const std::optional<NoiseLevel>&)>;

/// The steps of restoring the frames of a stack together, in the order in which they are to be taken.
class Work {
public:
    /// Missing samples are NaN, and every frame has a known one. Voxels that `outside` marks are left alone.
    Work(Stack stack, const Mask& outside, SpatialSolver spatial, std::stop_token stop);

    /// Whether some voxel lacks some of its frames, and whether some voxel lacks all.
    bool hasGaps() const { return !gaps_.empty(); }
    bool hasBlindVoxels() const { return countMissing(blind_) > 0; }

    /// Fills each voxel's gaps from its other frames.
    void impute();
    /// Takes the noise from a model, or else measures it. A `sigma` of 0 means that there is none.
    const NoiseMap& findNoise(const std::optional<NoiseLevel>& model, Rician rician);
    /// Turns the frames into principal components, and returns how many need the spatial solver.
    int decompose(bool denoises, int mostDenoised);
    /// Removes the noise of the weak components, by low rank in blocks.
    void shrinkWeakComponents(const std::function<void(double)>& onProgress);
    void restoreComponent(int number);

    /// The present estimate of combinations of the frames, one for each row of `weights`, in a run of voxels.
    /// With `unbiased`, the bias of Rician noise is removed.
    Matrix estimate(const Matrix& weights, Index first, Index count, bool unbiased) const;
    /// Whether a voxel changes from frame to frame. One that does not holds no noise.
    const Mask& live() const { return live_; }
    const Stack& stack() const { return stack_; }
    /// The components of the frames as they are now, in real values.
    Components components() const;

private:
    /// Where the other frames explain this one badly, as when the scene moves, its gaps come from the pixels
    /// around them: wholly, or for what the other frames leave unexplained.
    void refineInSpace(Index frame, const Grid<float>& surprise);

    Stack stack_;
    SpatialSolver spatial_;
    std::stop_token stop_;
    Mask live_;
    Mask blind_;
    Grid<float> known_;
    /// For each frame, the samples that are missing in it but not in all. It is empty if no frame has any.
    std::vector<Mask> gaps_;
    NoiseMap noise_;
    /// Once decomposed: a voxel's frames are axes_ times its column times scale_.
    Matrix axes_;
    Grid<float> scale_;
    int denoised_ = 0;
    bool denoises_ = false;
};

} // namespace lacuna::series
