#include <lacuna/patches/noise/group_filter.h>

#include <lacuna/support/parallel.h>

#include <cmath>
#include <numeric>

namespace lacuna::patches {
namespace {

/// With M = N (C + N)^-1, the noise of a patch is M times it. The first denoising iteration has only the
/// noisy patches' own C, and needs a sharper step at the edge of the noise's eigenvalues. These are its
/// coefficients of M, M², and so on: a quintic step, which spares the need for an eigendecomposition.
constexpr std::array<float, 5> firstFilter{-0.5F, 0, 15, -22.5F, 9};
/// How far the noise left in a group is judged by what was removed from it, not by the schedule.
constexpr float weightOfRemoved = 1.2F;
/// The edge of a patch counts this much less than its centre.
constexpr double taperAtEdge = 0.6;
/// The white noise that is added to grain, as a share of its variance.
constexpr double whiteInGrain = 0.003;
/// No place of a patch has less than this share of their mean variance.
constexpr float leastVarianceShare = 0.01F;
/// At least this share of the noise's deviation is taken to be left in a group.
constexpr float leastShareLeft = 0.02F;

Buffer grainMatrix(const NoiseGrain& grain, Voxel patch) {
    std::vector<Voxel> places;
    forVoxels({{}, patch}, [&](Voxel at) { places.push_back(at); });
    const std::size_t width = rowWidth(static_cast<int>(places.size()));
    Buffer matrix(places.size() * width);
    // A little white noise keeps it positive definite.
    const double white = grain.isWhite() ? 0 : whiteInGrain;
    for (std::size_t i = 0; i < places.size(); ++i) {
        for (std::size_t j = 0; j < places.size(); ++j)
            matrix[i * width + j] = static_cast<float>(
                grain.gain * grain.gain * (grain.between(places[i] - places[j]) + (i == j ? white : 0)));
    }
    return matrix;
}

Buffer taperOf(Voxel patch) {
    Buffer taper;
    forVoxels({{}, patch}, [&](Voxel at) {
        double weight = 1;
        for (int axis = 0; axis < 3; ++axis)
            weight *= 1 - taperAtEdge * std::pow((2 * at[axis] + 1.0) / patch[axis] - 1, 2);
        taper.push_back(static_cast<float>(weight));
    });
    taper.resize(rowWidth(static_cast<int>(taper.size())));
    return taper;
}

/// The arithmetic of one group at a time, with its scratch space.
class Shrinker {
public:
    Shrinker(const DenoisingIteration& iteration, PatchShape shape)
        : iteration_(iteration), shape_(shape), order_(iteration.grouping.order()), width_(rowWidth(order_)),
          noisy_(std::max(iteration.grouping.groupSize, order_) * width_), rows_(noisy_.size()),
          scratch_(noisy_.size()), noise_(noisy_.size()), matrix_(order_ * width_),
          covariance_(width_ * width_), inverse_(matrix_.size()), deviations_(width_) {}

    /// Returns whether the group has any noise.
    bool take(const Group& group, const Buffer& variance);
    /// Finds the noise of the moved patches in the planes that start at `first`. `grain` is a grainMatrix().
    void shrink(const NoisyTile& tile, int first, const Buffer& grain, bool white);

    Buffer& noise() { return noise_; }
    /// The number of dimensions that were kept, and the mean logarithm of the eigenvalues of C + N.
    float rank() const { return rank_; }
    double penalty() const { return penalty_; }

private:
    PatchList nearest(int count) const {
        return {group_->offsets.data(), std::min(count, group_->moved), shape_};
    }
    float shareLeft(const float* removed, float gain);
    void formFilter(const Buffer& grain, bool white, float share);

    /// How many patches tell a group's noise.
    static constexpr int judges = 16;

    const Kernels& kernels_ = fastestKernels();
    const DenoisingIteration& iteration_;
    PatchShape shape_;
    int order_;
    int width_;
    const Group* group_ = nullptr;
    Buffer weights_;
    Buffer noisy_;
    Buffer rows_;
    Buffer scratch_;
    Buffer noise_;
    Buffer matrix_;
    Buffer covariance_;
    Buffer inverse_;
    /// At each place of a patch, over the square root of `variance_`, which is their mean square.
    Buffer deviations_;
    float variance_ = 0;
    float rank_ = 0;
    double penalty_ = 0;
};

bool Shrinker::take(const Group& group, const Buffer& variance) {
    group_ = &group;
    weights_.clear();
    for (const float weight : group.weights)
        weights_.push_back((weight + 1 / static_cast<float>(group.weights.size())) / 2);
    const PatchList patches = nearest(judges);
    kernels_.gather(variance.data(), patches, rows_.data(), width_);
    std::ranges::fill(deviations_, 0);
    for (int i = 0; i < patches.count; ++i)
        std::transform(deviations_.begin(), deviations_.end(), &rows_[i * width_], deviations_.begin(),
                       std::plus());
    const float mean = std::reduce(deviations_.begin(), deviations_.end()) / static_cast<float>(order_);
    variance_ = mean / static_cast<float>(patches.count);
    if (!(variance_ > 1e-20F))
        return false;
    for (float& deviation : deviations_)
        deviation = std::sqrt(std::max(deviation / mean, leastVarianceShare));
    return true;
}

float Shrinker::shareLeft(const float* removed, float gain) {
    if (iteration_.isFirst())
        return 1;
    const PatchList patches = nearest(judges);
    kernels_.gather(removed, patches, rows_.data(), width_);
    float squares = 0;
    const float* const rows = rows_.data();
#pragma omp simd reduction(+ : squares)
    for (int i = 0; i < patches.count * width_; ++i)
        squares += rows[i] * rows[i];
    const float gone = std::sqrt(squares / (static_cast<float>(patches.count * order_) * variance_ * gain));
    return std::max(std::lerp(iteration_.left, 1 - gone, weightOfRemoved), leastShareLeft);
}

/// Takes the lower triangle of C in `covariance_`, and leaves (C + N)^-1 N in `matrix_`.
void Shrinker::formFilter(const Buffer& grain, bool white, float share) {
    float trace = 0;
    for (int i = 0; i < order_; ++i)
        trace += covariance_[i * width_ + i];
    const float level = iteration_.threshold * share * share * variance_;
    const float unit = std::max(level * grain[0], leastShift * trace);
    const float ridge = white ? 0 : leastShift * trace / unit;
    for (int i = 0; i < order_; ++i) {
        float* const row = &scratch_[i * width_];
        for (int j = 0; j < width_ && !white; ++j) {
            row[j] = grain[i * width_ + j] * (deviations_[i] / grain[0]) * deviations_[j];
            covariance_[i * width_ + j] += unit * row[j];
        }
        covariance_[i * width_ + i] += unit * (white ? deviations_[i] * deviations_[i] : ridge);
    }
    penalty_ = kernels_.invert(covariance_.data(), order_, width_, unit, inverse_.data()) / order_;
    if (!white)
        kernels_.multiply(inverse_.data(), order_, scratch_.data(), order_, width_, matrix_.data());
    rank_ = 0;
    for (int i = 0; i < order_; ++i) {
        for (int j = 0; j < width_ && white; ++j)
            matrix_[i * width_ + j] = inverse_[i * width_ + j] * deviations_[j] * deviations_[j];
        rank_ += 1 - matrix_[i * width_ + i];
    }
    rank_ = std::max(rank_, 0.0F);
}

void Shrinker::shrink(const NoisyTile& tile, int first, const Buffer& grain, bool white) {
    const float share = shareLeft(&tile.removed[first], grain[0]);
    const PatchList all{group_->offsets.data(), static_cast<int>(group_->offsets.size()), shape_};
    const auto centred = [&](const Buffer& plane, Buffer& rows) {
        kernels_.gather(&plane[first], all, rows.data(), width_);
        kernels_.centre(rows.data(), weights_.data(), all.count, width_);
        return rows.data();
    };
    centred(tile.noisy, noisy_);
    kernels_.covariance(iteration_.isFirst() ? noisy_.data() : centred(tile.pilot, rows_), weights_.data(),
                        all.count, order_, width_, scratch_.data(), covariance_.data());
    formFilter(grain, white, share);

    const int count = group_->moved;
    if (!iteration_.isFirst())
        return kernels_.multiply(noisy_.data(), count, matrix_.data(), order_, width_, noise_.data());
    // Horner's rule.
    std::fill_n(noise_.begin(), count * width_, 0.0F);
    for (auto coefficient = firstFilter.rbegin(); coefficient != firstFilter.rend(); ++coefficient) {
        for (int i = 0; i < count * width_; ++i)
            scratch_[i] = noise_[i] + *coefficient * noisy_[i];
        kernels_.multiply(scratch_.data(), count, matrix_.data(), order_, width_, noise_.data());
    }
}

} // namespace

void GroupFilter::filterBand(const NoisyTile& tile, const DenoisingIteration& iteration, Sums& band,
                             const std::stop_token& stop) const {
    const Kernels& kernels = fastestKernels();
    const Buffer taper = taperOf(iteration.grouping.patch);
    const auto width = static_cast<int>(taper.size());
    const int channels = tile.guide.channels();
    thread_local Matcher matcher;
    Shrinker shrinker(iteration, footprint_.shape());
    std::vector<int> offsets;
    Buffer factors;
    band.planes.assign(static_cast<std::size_t>(2 * channels) * band.length, 0);
    for (const Voxel reference : band.references) {
        if (stop.stop_requested())
            return;
        const Group& group = matcher.match(tile.guide, footprint_, iteration.grouping, reference);
        if (!shrinker.take(group, tile.variance))
            continue;
        offsets.assign(group.offsets.begin(), group.offsets.begin() + group.moved);
        for (int& offset : offsets)
            offset -= band.first;
        const PatchList moved{offsets.data(), group.moved, footprint_.shape()};
        for (int channel = 0; channel < channels; ++channel) {
            const int kind = std::min(channel, 1);
            shrinker.shrink(tile, channel * tile.guide.planeSize(), grains_.at(kind), white_.at(kind));
            float* const noise = shrinker.noise().data();
            for (int i = 0; i < group.moved; ++i)
                std::transform(taper.begin(), taper.end(), noise + i * width, noise + i * width,
                               std::multiplies());
            // A group that keeps few dimensions keeps little noise.
            factors.assign(group.moved, 1 / (1 + shrinker.rank()));
            kernels.scatter(noise, width, factors.data(), moved, &band.planes[2 * channel * band.length]);
            kernels.scatter(taper.data(), 0, factors.data(), moved,
                            &band.planes[(2 * channel + 1) * band.length]);
            band.penalty += {shrinker.penalty(), 1};
        }
    }
}

Penalty GroupFilter::apply(NoisyTile& tile, const Box& core, const DenoisingIteration& iteration,
                           const NoiseLevel& noise, const std::stop_token& stop) {
    const Tile& guide = tile.guide;
    footprint_.set(guide, iteration.grouping.patch);
    grains_ = {grainMatrix(noise.grain, iteration.grouping.patch),
               grainMatrix(noise.chroma, iteration.grouping.patch)};
    white_ = {noise.grain.isWhite(), noise.chroma.isWhite()};
    std::vector<Sums> bands;
    for (Band& band : layBands(guide, core, iteration.grouping, [](Voxel) { return true; }))
        bands.push_back({std::move(band)});
    parallelFor(bands.size(), [&](std::size_t i) { filterBand(tile, iteration, bands[i], stop); });

    shareRuns(stop.stop_requested() ? 0 : guide.planeSize(), [&](int first, int end) {
        for (int channel = 0; channel < guide.channels(); ++channel) {
            std::array sums{Buffer(end - first), Buffer(end - first)};
            for (const Sums& band : bands) {
                for (const int part : {0, 1})
                    band.addTo(sums.at(part).data(), first, end,
                               &band.planes[(2 * channel + part) * band.length]);
            }
            const int start = channel * guide.planeSize() + first;
            for (int i = 0; i < end - first; ++i)
                tile.pilot[start + i] = tile.noisy[start + i] - sums[0][i] / std::max(sums[1][i], 1e-20F);
        }
    });
    Penalty penalty;
    for (const Sums& band : bands)
        penalty += band.penalty;
    return penalty;
}

} // namespace lacuna::patches
