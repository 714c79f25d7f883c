#include <lacuna/patches/groups/prior.h>

#include <lacuna/patches/groups/calm.h>
#include <lacuna/patches/kernels/kernels.h>
#include <lacuna/support/parallel.h>

#include <cmath>

namespace lacuna::patches {
namespace {

/// How much of a patch is taken out of its group to predict it. Leaving all of it out loses fine detail.
constexpr float leftOutShare = 0.75F;

/// A patch x helped to form the covariance that judges it. By Sherman and Morrison, taking its `share` back
/// out turns W into W + share b (Wx)(Wx)ᵀ, and Wx into b Wx. Replaces x by the new diagonal and returns b.
float leaveOut(float* patch, const float* pulled, const Buffer& diagonal, float share) {
    const std::size_t order = diagonal.size();
    float quadratic = 0;
#pragma omp simd reduction(+ : quadratic)
    for (std::size_t i = 0; i < order; ++i)
        quadratic += patch[i] * pulled[i];
    const float boost = 1 / std::max(1 - share * quadratic, 0.02F);
    for (std::size_t i = 0; i < order; ++i)
        patch[i] = diagonal[i] + share * boost * pulled[i] * pulled[i];
    return boost;
}

} // namespace

std::size_t Prior::layOut(const Tile& tile, const Box& core, const Grouping& grouping,
                          const Footprint& footprint) {
    // A patch that is missing but for a few pixels is calm because the fill is, whatever the picture holds.
    constexpr double mostMissingIfCalm = 0.9;
    const int order = grouping.order();
    std::size_t groups = 0;
    const auto wanted = [&](Voxel corner) {
        const auto missing = static_cast<int>(footprint.missing()[tile.offsetOf(corner)]);
        if ((missing == 0 && !tile.noisy()) || (missing == order && !grouping.entersHoles))
            return false;
        ++groups;
        return use_ != Use::FillScattered || missing > mostMissingIfCalm * order ||
               !isCalm(tile, corner, grouping);
    };
    for (patches::Band& laid : layBands(tile, core, grouping, wanted)) {
        bands_.resize(std::max(bands_.size(), ++bandCount_));
        Band& band = bands_[bandCount_ - 1];
        static_cast<patches::Band&>(band) = std::move(laid);
        band.grouping = grouping;
        band.footprint = &footprint;
    }
    return groups * order * rowWidth(order);
}

void Prior::shareOutMatrices(std::size_t room) {
    std::vector<std::size_t> starts{0};
    for (const Band& band : std::span(bands_).first(bandCount_)) {
        const int order = band.grouping.order();
        starts.push_back(starts.back() + band.references.size() * order * rowWidth(order));
    }
    float* const all = matrices_.reserve(room);
    for (std::size_t band = 0; band < bandCount_; ++band)
        bands_[band].matrices = all + starts[band];
}

int Prior::planeOf(const Band& band, Sum sum, int channel) const {
    return band.length * (sum < Gradient ? sum : Gradient + (sum - Gradient) * channels_ + channel);
}

void Prior::buildBand(const Tile& tile, Band& band, const std::stop_token& stop) const {
    const Kernels& kernels = fastestKernels();
    const Grouping& grouping = band.grouping;
    const PatchShape shape = band.footprint->shape();
    const int order = grouping.order();
    const int width = rowWidth(order);
    const auto sums = [&](Sum sum, int channel = 0) { return &band.sums[planeOf(band, sum, channel)]; };
    thread_local Matcher matcher;
    thread_local GroupWeigher weigher;
    Buffer moved(grouping.movedSize * width);
    Buffer product(moved.size());
    Buffer diagonal(order);
    Buffer boosts(grouping.movedSize);
    const Buffer ones(order, 1);
    std::vector<int> members;

    band.ends.clear();
    band.offsets.clear();
    band.factors.clear();
    band.sums.assign(planeOf(band, use_ == Use::Predict ? LeftOutDiagonal : Gradient, channels_), 0);
    band.penalty = 0;
    for (const Voxel reference : band.references) {
        if (stop.stop_requested())
            return;
        const Group& group = matcher.match(tile, *band.footprint, grouping, reference);
        if (grouping.augmentations > 0)
            matcher.addAugmented(tile, reduced_, *band.footprint, grouping, reference);
        float* const matrix = &band.matrices[band.ends.size() * order * width];
        weigher.load(tile, group, shape);
        band.penalty += weigher.weigh(grouping, matrix);

        const std::size_t begin = band.offsets.size();
        members.clear();
        for (int i = 0; i < group.moved; ++i) {
            const int offset = group.offsets[i];
            if (!tile.noisy() && band.footprint->missing()[offset] == 0)
                continue;
            members.push_back(i);
            band.offsets.push_back(offset - band.first);
            band.factors.push_back(group.weights[i] * group.perWeight);
        }
        band.ends.push_back(static_cast<int>(band.offsets.size()));
        const PatchList patches{band.offsets.data() + begin, static_cast<int>(members.size()), shape};
        const float* const factors = band.factors.data() + begin;
        for (int i = 0; i < order; ++i)
            diagonal[i] = matrix[i * width + i];
        kernels.scatter(diagonal.data(), 0, factors, patches, sums(Diagonal));
        if (tile.noisy())
            kernels.scatter(ones.data(), 0, factors, patches, sums(Cover));

        for (int channel = 0; channel < channels_; ++channel) {
            for (int i = 0; i < patches.count; ++i)
                std::copy_n(weigher.patches(channel) + members[i] * width, width, &moved[i * width]);
            kernels.multiply(moved.data(), patches.count, matrix, order, width, product.data());
            kernels.scatter(product.data(), width, factors, patches, sums(Gradient, channel));
            if (use_ != Use::Predict)
                continue;
            for (int i = 0; i < patches.count; ++i) {
                const float share = leftOutShare * group.weights[members[i]] / static_cast<float>(channels_);
                boosts[i] = factors[i] * leaveOut(&moved[i * width], &product[i * width], diagonal, share);
            }
            kernels.scatter(product.data(), width, boosts.data(), patches, sums(LeftOutGradient, channel));
            kernels.scatter(moved.data(), width, factors, patches, sums(LeftOutDiagonal, channel));
        }
    }
}

void Prior::applyBand(const Tile& tile, const Buffer& direction, Band& band,
                      const std::stop_token& stop) const {
    const Kernels& kernels = fastestKernels();
    const PatchShape shape = band.footprint->shape();
    const int order = band.grouping.order();
    const int width = rowWidth(order);
    Buffer rows(band.grouping.movedSize * width);
    Buffer product(rows.size());
    std::fill_n(&band.sums[planeOf(band, Gradient)], band.length * channels_, 0.0F);
    int begin = 0;
    for (std::size_t group = 0; group < band.ends.size() && !stop.stop_requested(); ++group) {
        const PatchList patches{band.offsets.data() + begin, band.ends[group] - begin, shape};
        for (int channel = 0; channel < channels_; ++channel) {
            kernels.gather(&direction[channel * tile.planeSize() + band.first], patches, rows.data(), width);
            kernels.multiply(rows.data(), patches.count, &band.matrices[group * order * width], order, width,
                             product.data());
            kernels.scatter(product.data(), width, band.factors.data() + begin, patches,
                            &band.sums[planeOf(band, Gradient, channel)]);
        }
        begin = band.ends[group];
    }
}

void Prior::addUp(const Tile& tile, Sum sum, Buffer& total) const {
    const int planes = sum < Gradient ? 1 : channels_;
    total.resize(static_cast<std::size_t>(tile.planeSize()) * planes);
    shareRuns(tile.planeSize(), [&](int first, int end) {
        for (int plane = 0; plane < planes; ++plane) {
            float* const to = &total[plane * tile.planeSize()];
            std::fill(to + first, to + end, 0.0F);
            for (const Band& band : std::span(bands_).first(bandCount_))
                band.addTo(to + first, first, end, &band.sums[planeOf(band, sum, plane)]);
        }
    });
}

/// A Newton step on the prior alone, sample by sample.
void Prior::predict(const Tile& tile) {
    Buffer& value = prediction_.value;
    Buffer& variance = prediction_.variance;
    addUp(tile, LeftOutGradient, value);
    addUp(tile, LeftOutDiagonal, variance);
    for (int channel = 0; channel < channels_; ++channel) {
        for (int pixel = 0; pixel < tile.planeSize(); ++pixel) {
            const int i = channel * tile.planeSize() + pixel;
            const float reciprocal = 1 / std::max(variance[i], 1e-20F);
            value[i] = tile.estimate(channel)[pixel] - value[i] * reciprocal;
            variance[i] = cover_[pixel] * reciprocal;
        }
    }
}

void Prior::build(const Tile& tile, const Box& core, const IrlsIteration& iteration, Use use,
                  const std::stop_token& stop) {
    channels_ = tile.channels();
    use_ = use;
    bandCount_ = 0;
    footprints_.resize(iteration.groupings.size());
    parallelFor(footprints_.size(),
                [&](std::size_t i) { footprints_[i].set(tile, iteration.groupings[i].patch); });
    // With room for the calm groups too, the matrices stay in place as those join.
    std::size_t room = 0;
    for (std::size_t i = 0; i < footprints_.size(); ++i)
        room += layOut(tile, core, iteration.groupings[i], footprints_[i]);
    if (iteration.groupings.front().augmentations > 0)
        reduced_.set(tile);
    shareOutMatrices(room);
    parallelFor(bandCount_, [&](std::size_t band) { buildBand(tile, bands_[band], stop); });
    addUp(tile, Gradient, gradient_);
    addUp(tile, Diagonal, diagonal_);
    addUp(tile, Cover, cover_);
    if (use == Use::Predict)
        predict(tile);
}

Penalty Prior::penalty() const {
    Penalty total;
    for (const Band& band : std::span(bands_).first(bandCount_))
        total += {band.penalty, band.ends.size()};
    return total;
}

void Prior::apply(const Tile& tile, const Buffer& direction, Buffer& result, const std::stop_token& stop) {
    parallelFor(bandCount_, [&](std::size_t band) { applyBand(tile, direction, bands_[band], stop); });
    addUp(tile, Gradient, result);
}

} // namespace lacuna::patches
