#include <lacuna/patches/groups/matching.h>

#include <lacuna/patches/kernels/kernels.h>

#include <bit>
#include <cmath>

namespace lacuna::patches {
namespace {

/// How much a pixel of the reference counts in a match if it was filled in rather than known.
constexpr float filledImportance = 0.3F;
/// The share that is added to a candidate's distance at the search radius, and for being wholly missing.
constexpr float farPenalty = 0.3F;
constexpr float missingPenalty = 1.5F;
/// The last patch of a group weighs exp(-weightDecay) as much as an exact copy.
constexpr float weightDecay = 1.5F;

} // namespace

const Group& Matcher::match(const Tile& tile, const Footprint& footprint, const Grouping& grouping,
                            Voxel reference) {
    candidates_ = boxAt(reference).grown(grouping.radius).within(tile.area().corners(grouping.patch));
    columns_ = (candidates_.sides().x + lanes - 1) / lanes * lanes;
    measure(tile, footprint, grouping, reference);
    penalise(tile, footprint, grouping, reference);
    select(tile, grouping);
    return group_;
}

int Matcher::indexOf(Voxel corner) const {
    corner = corner - candidates_.low;
    return (corner.z * candidates_.sides().y + corner.y) * columns_ + corner.x;
}

void Matcher::measure(const Tile& tile, const Footprint& footprint, const Grouping& grouping,
                      Voxel reference) {
    const PatchShape shape = footprint.shape();
    const int origin = tile.offsetOf(reference);
    const Voxel sides = candidates_.sides();
    importance_.resize(shape.lines * shape.length);
    fastestKernels().gather(tile.missing().data(), {&origin, 1, shape}, importance_.data(), 0);
    for (float& importance : importance_)
        importance = importance != 0 ? filledImportance : 1;
    distances_.assign(columns_ * sides.y * sides.z, 0);
    for (int channel = 0; channel < (grouping.matchesFirstChannel ? 1 : tile.channels()); ++channel) {
        const float* const plane = tile.estimate(channel);
        for (Voxel first = candidates_.low; first.z < candidates_.high.z; ++first.z)
            fastestKernels().addDistances({plane + origin, plane + tile.offsetOf(first), importance_.data(),
                                           shape, tile.strides().y, columns_, sides.y},
                                          &distances_[indexOf(first)]);
    }
}

void Matcher::penalise(const Tile& tile, const Footprint& footprint, const Grouping& grouping,
                       Voxel reference) {
    const auto far = [&](int axis) {
        return farPenalty / static_cast<float>(std::max(grouping.radius[axis] * grouping.radius[axis], 1));
    };
    const std::array<float, 3> fars{far(0), far(1), far(2)};
    const float gap = missingPenalty / static_cast<float>(grouping.order());
    // Among equal patches, the penalties alone decide.
    const float base = 1e-6F * static_cast<float>(grouping.order());
    const int width = candidates_.sides().x;
    forRows(candidates_, [&](Voxel first) {
        float* const row = &distances_[indexOf(first)];
        const float* const flaws = footprint.flaws() + tile.offsetOf(first);
        const Voxel step = first - reference;
        const float across =
            1 + fars[1] * static_cast<float>(step.y * step.y) + fars[2] * static_cast<float>(step.z * step.z);
#pragma omp simd
        for (int i = 0; i < columns_; ++i) {
            const auto along = static_cast<float>(step.x + i);
            row[i] = (row[i] + base) * (across + fars[0] * along * along + gap * flaws[i]);
        }
        std::fill(row + width, row + columns_, INFINITY);
    });
    distances_[indexOf(reference)] = 0;
}

void Matcher::select(const Tile& tile, const Grouping& grouping) {
    // Non-negative floats sort as their bits do, and the index in the lowest bits settles ties.
    const int count = static_cast<int>(distances_.size());
    const auto indexBits = static_cast<std::int32_t>(std::bit_ceil(distances_.size()) - 1);
    keys_.resize(count);
    for (int i = 0; i < count; ++i)
        keys_[i] = (std::bit_cast<std::int32_t>(distances_[i]) & ~indexBits & INT32_MAX) | i;

    const Kernels& kernels = fastestKernels();
    const int wanted = std::min(grouping.groupSize, static_cast<int>(candidates_.count()));
    const std::int32_t limit = kernels.threshold(keys_.data(), count, wanted);
    chosen_.resize(wanted + lanes);
    int found = 0;
    for (int i = 0; i < count; ++i) {
        chosen_[found] = keys_[i];
        found += static_cast<int>(keys_[i] <= limit);
    }
    std::fill(chosen_.begin() + wanted, chosen_.end(), INT32_MAX);
    group_.moved = std::min(grouping.movedSize, wanted);
    const std::int32_t movedLimit =
        kernels.threshold(chosen_.data(), (wanted + lanes - 1) / lanes * lanes, group_.moved);

    group_.offsets.resize(wanted);
    group_.weights.resize(wanted);
    const float scale = weightDecay / std::max(std::bit_cast<float>(limit), 1e-20F);
    const int rows = candidates_.sides().y;
    float total = 0;
    for (int i = 0, near = 0, rest = group_.moved; i < wanted; ++i) {
        const bool moves = chosen_[i] <= movedLimit;
        const int place = moves ? near : rest;
        near += static_cast<int>(moves);
        rest += static_cast<int>(!moves);
        const int index = chosen_[i] & indexBits;
        const int row = index / columns_;
        group_.offsets[place] =
            tile.offsetOf(candidates_.low + Voxel{index % columns_, row % rows, row / rows});
        // The reference matches itself perfectly, which says nothing, so it gets a middling weight.
        group_.weights[place] =
            std::exp(distances_[index] == 0 ? -weightDecay / 2 : -scale * distances_[index]);
        total += group_.weights[place];
    }
    for (float& weight : group_.weights)
        weight /= total;
}

} // namespace lacuna::patches
