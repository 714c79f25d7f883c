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

const Group& Matcher::match(const Tile& tile, const Grouping& grouping, Point reference) {
    const Rect corners{0, 0, tile.width() - grouping.patchSize + 1, tile.height() - grouping.patchSize + 1};
    const Rect candidates = Rect{reference.x, reference.y, reference.x + 1, reference.y + 1}
                                .grown(grouping.radius)
                                .within(corners);
    columns_ = (candidates.width() + lanes - 1) / lanes * lanes;
    measure(tile, grouping, reference, candidates);
    select(tile, grouping, candidates);
    return group_;
}

void Matcher::measure(const Tile& tile, const Grouping& grouping, Point reference, const Rect& candidates) {
    const int size = grouping.patchSize;
    const int stride = tile.stride();
    const int origin = reference.y * stride + reference.x;
    importance_.resize(size * size);
    for (int y = 0; y < size; ++y) {
        for (int x = 0; x < size; ++x)
            importance_[y * size + x] = tile.missing()[origin + y * stride + x] != 0 ? filledImportance : 1;
    }
    distances_.assign(columns_ * candidates.height(), 0);
    for (int channel = 0; channel < tile.channels(); ++channel) {
        const float* const plane = tile.estimate(channel);
        fastestKernels().addDistances({plane + origin, plane + candidates.top * stride + candidates.left,
                                       importance_.data(), size, stride, columns_, candidates.height()},
                                      distances_.data());
    }
    const float far = farPenalty / static_cast<float>(grouping.radius * grouping.radius);
    const float gap = missingPenalty / static_cast<float>(size * size);
    // Among equal patches, the penalties alone decide.
    const float base = 1e-6F * static_cast<float>(size * size);
    for (int y = candidates.top; y < candidates.bottom; ++y) {
        float* const row = &distances_[(y - candidates.top) * columns_];
        const int dy = y - reference.y;
        for (int i = 0; i < candidates.width(); ++i) {
            const int dx = candidates.left + i - reference.x;
            row[i] =
                (row[i] + base) * (1 + far * static_cast<float>(dx * dx + dy * dy) +
                                   gap * static_cast<float>(tile.missingIn(candidates.left + i, y, size)));
        }
        std::fill(row + candidates.width(), row + columns_, INFINITY);
    }
    distances_[(reference.y - candidates.top) * columns_ + reference.x - candidates.left] = 0;
}

void Matcher::select(const Tile& tile, const Grouping& grouping, const Rect& candidates) {
    // Non-negative floats sort as their bits do, and the index in the lowest bits settles ties.
    const int count = static_cast<int>(distances_.size());
    const auto indexBits = static_cast<std::int32_t>(std::bit_ceil(distances_.size()) - 1);
    keys_.resize(count);
    for (int i = 0; i < count; ++i)
        keys_[i] = (std::bit_cast<std::int32_t>(distances_[i]) & ~indexBits & INT32_MAX) | i;

    const Kernels& kernels = fastestKernels();
    const int wanted = std::min(grouping.groupSize, candidates.width() * candidates.height());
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
    float total = 0;
    for (int i = 0, near = 0, rest = group_.moved; i < wanted; ++i) {
        const bool moves = chosen_[i] <= movedLimit;
        const int place = moves ? near : rest;
        near += static_cast<int>(moves);
        rest += static_cast<int>(!moves);
        const int index = chosen_[i] & indexBits;
        group_.offsets[place] =
            (candidates.top + index / columns_) * tile.stride() + candidates.left + index % columns_;
        // The reference matches itself perfectly, which says nothing, so it gets a middling weight.
        group_.weights[place] =
            std::exp(distances_[index] == 0 ? -weightDecay / 2 : -scale * distances_[index]);
        total += group_.weights[place];
    }
    for (float& weight : group_.weights)
        weight /= total;
}

} // namespace lacuna::patches
