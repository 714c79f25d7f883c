#pragma once

#include <lacuna/patches/groups/group_weight.h>
#include <lacuna/patches/tiling/arena.h>
#include <lacuna/patches/tiling/bands.h>

#include <stop_token>

namespace lacuna::patches {

/// The penalties of some groups, as GroupWeigher::weigh() gives them.
struct Penalty {
    double sum = 0;
    std::size_t groups = 0;

    Penalty& operator+=(const Penalty& other) { return *this = {sum + other.sum, groups + other.groups}; }
};

/// What the groups say that each sample should be, had they not seen it. The buffers have a tile's layout.
struct Prediction {
    Buffer value;
    Buffer variance;
};

/// The quadratic Σ (patch - mean)ᵀ W (patch - mean) over the groups of one tile. Its buffers have the
/// tile's layout.
class Prior {
public:
    /// Which groups are formed, and what for.
    enum class Use {
        /// Those that can move a pixel.
        Fill,
        /// Those of them that are not calm: see calm.h.
        FillScattered,
        /// All, and they also predict each sample.
        Predict
    };

    /// Matches and weighs the groups whose reference patches touch `core`. After a cancel the prior is
    /// incomplete.
    void build(const Tile& tile, const Box& core, const IrlsIteration& iteration, Use use,
               const std::stop_token& stop);

    /// Half the gradient at the tile's estimate, for each channel.
    const Buffer& gradient() const { return gradient_; }
    /// The diagonal of half the Hessian, and the number of patches over each pixel. One plane each.
    const Buffer& diagonal() const { return diagonal_; }
    const Buffer& cover() const { return cover_; }
    /// Only if the prior was built to predict.
    const Prediction& prediction() const { return prediction_; }
    Penalty penalty() const;

    /// Half the Hessian times `direction`, for each channel.
    void apply(const Tile& tile, const Buffer& direction, Buffer& result, const std::stop_token& stop);

private:
    /// The planes of a band's sums. The last three are there for each channel.
    enum Sum { Diagonal, Cover, Gradient, LeftOutGradient, LeftOutDiagonal };

    struct Band : patches::Band {
        Grouping grouping;
        const Footprint* footprint = nullptr;
        /// For each group its W, and where its moved patches end in `offsets` and `factors`.
        float* matrices = nullptr;
        std::vector<int> ends;
        std::vector<int> offsets;
        std::vector<float> factors;
        Buffer sums;
        double penalty = 0;
    };

    /// Returns the floats that the groups' matrices would take if none were left out for being calm.
    std::size_t layOut(const Tile& tile, const Box& core, const Grouping& grouping,
                       const Footprint& footprint);
    void shareOutMatrices(std::size_t room);
    void buildBand(const Tile& tile, Band& band, const std::stop_token& stop) const;
    void applyBand(const Tile& tile, const Buffer& direction, Band& band, const std::stop_token& stop) const;
    /// Where a plane starts in a band's sums.
    int planeOf(const Band& band, Sum sum, int channel = 0) const;
    void addUp(const Tile& tile, Sum sum, Buffer& total) const;
    void predict(const Tile& tile);

    int channels_ = 1;
    Use use_ = Use::Fill;
    /// One for each grouping.
    std::vector<Footprint> footprints_;
    ReducedTile reduced_;
    /// Those past bandCount_ are kept for their memory.
    std::vector<Band> bands_;
    std::size_t bandCount_ = 0;
    Arena matrices_;
    Buffer gradient_;
    Buffer diagonal_;
    Buffer cover_;
    Prediction prediction_;
};

} // namespace lacuna::patches
