#include <lacuna/patches/groups/matching.h>

#include <lacuna/patches/kernels/kernels.h>

#include <bit>
#include <numeric>

namespace lacuna::patches {
namespace {

/// How much a pixel of the reference counts in a match if it was filled in rather than known.
constexpr float filledImportance = 0.2F;
/// The share that is added to a candidate's distance at the search radius, and for being wholly missing.
constexpr float farPenalty = 0.3F;
constexpr float missingPenalty = 1.5F;
/// The last patch of a group weighs exp(-weightDecay) as much as an exact copy.
constexpr float weightDecay = 1.5F;
/// This is added to the distance for each pixel, so that among equal patches the penalties decide.
constexpr float leastDistance = 1e-6F;

/// exp(-x) from 0 to weightDecay, within a thousandth. Unlike the library's, it runs on vectors.
float decay(float x) {
    const float root = 1 - x / 4 * (1 - x / 8 * (1 - x / 12 * (1 - x / 16)));
    return root * root * (root * root);
}

} // namespace

const Group& Matcher::match(const Tile& tile, const Footprint& footprint, const Grouping& grouping,
                            Voxel reference) {
    candidates_ = boxAt(reference).grown(grouping.radius).within(tile.area().corners(grouping.patch));
    columns_ = (candidates_.sides().x + lanes - 1) / lanes * lanes;
    measure(tile, footprint, grouping, reference);
    rank(tile, footprint, grouping, reference);
    select(grouping);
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
    const int order = shape.lines * shape.length;
    // The filled pixels from the front and the known ones from the back, with no branch on a random mask.
    pixels_.resize(order);
    int filled = 0;
    for (int line = 0, known = order - 1; line < shape.lines; ++line) {
        for (int at = shape.starts[line]; at < shape.starts[line] + shape.length; ++at) {
            const auto missing = static_cast<int>(tile.missing()[origin + at]);
            pixels_[filled] = pixels_[known] = at;
            filled += missing;
            known -= 1 - missing;
        }
    }
    distances_.assign(columns_ * sides.y * sides.z, 0);
    for (int channel = 0; channel < (grouping.matchesFirstChannel ? 1 : tile.channels()); ++channel) {
        const float* const plane = tile.guide(channel);
        for (Voxel first = candidates_.low; first.z < candidates_.high.z; ++first.z)
            fastestKernels().addDistances({plane + origin, plane + tile.offsetOf(first), pixels_.data(),
                                           order, filled, filledImportance, tile.strides().y, columns_,
                                           sides.y},
                                          &distances_[indexOf(first)]);
    }
}

void Matcher::rank(const Tile& tile, const Footprint& footprint, const Grouping& grouping, Voxel reference) {
    const auto far = [&](int axis) {
        return farPenalty / static_cast<float>(std::max(grouping.radius[axis] * grouping.radius[axis], 1));
    };
    const auto order = static_cast<float>(grouping.order());
    indexBits_ = static_cast<std::int32_t>(std::bit_ceil(distances_.size()) - 1);
    keys_.resize(distances_.size());
    for (Voxel first = candidates_.low; first.z < candidates_.high.z; ++first.z) {
        const Voxel step = first - reference;
        const int index = indexOf(first);
        fastestKernels().makeKeys({.base = leastDistance * order,
                                   .factor = 1 + far(2) * static_cast<float>(step.z * step.z),
                                   .perColumn = far(0),
                                   .perRow = far(1),
                                   .perFlaw = missingPenalty / order,
                                   .flaws = footprint.flaws() + tile.offsetOf(first),
                                   .firstColumn = step.x,
                                   .firstRow = step.y,
                                   .stride = tile.strides().y,
                                   .columns = columns_,
                                   .usedColumns = candidates_.sides().x,
                                   .rows = candidates_.sides().y,
                                   .indexBits = indexBits_,
                                   .firstIndex = index},
                                  &distances_[index], &keys_[index]);
    }
    keys_[indexOf(reference)] = indexOf(reference);
    rowOffsets_.clear();
    forRows(candidates_, [&](Voxel first) { rowOffsets_.push_back(tile.offsetOf(first) - indexOf(first)); });
}

void Matcher::select(const Grouping& grouping) {
    const Kernels& kernels = fastestKernels();
    const int wanted = std::min(grouping.groupSize, static_cast<int>(candidates_.count()));
    const int moved = group_.moved = std::min(grouping.movedSize, wanted);
    chosen_.resize(keys_.size());
    nearest_.resize(keys_.size());
    kernels.smallest(keys_.data(), static_cast<int>(keys_.size()), wanted, limit_, chosen_.data());
    kernels.smallest(chosen_.data(), (wanted + lanes - 1) / lanes * lanes, moved, movedLimit_,
                     nearest_.data());
    const auto largest = [](const std::int32_t* keys, int count) {
        return std::reduce(keys, keys + count, 0,
                           [](std::int32_t a, std::int32_t b) { return std::max(a, b); });
    };
    limit_ = largest(chosen_.data(), wanted);
    const std::int32_t movedLimit = movedLimit_ = largest(nearest_.data(), moved);
    std::int32_t* const keys = nearest_.data();
    for (int i = 0, rest = moved; rest < wanted; ++i) {
        keys[rest] = chosen_[i];
        rest += static_cast<int>(chosen_[i] > movedLimit);
    }

    group_.offsets.resize(wanted);
    group_.weights.resize(wanted);
    const std::int32_t indexBits = indexBits_;
    for (int i = 0, columns = columns_; i < wanted; ++i)
        group_.offsets[i] = rowOffsets_[(keys[i] & indexBits) / columns] + (keys[i] & indexBits);
    const float scale = weightDecay / std::max(std::bit_cast<float>(limit_), 1e-20F);
    float* const weights = group_.weights.data();
    float total = 0;
#pragma omp simd reduction(+ : total)
    for (int i = 0; i < wanted; ++i) {
        // The reference matches itself perfectly, which says nothing, so it gets a middling weight.
        const float own = static_cast<float>(keys[i] <= indexBits) * (weightDecay / 2);
        weights[i] = decay(own + scale * std::bit_cast<float>(keys[i] & ~indexBits));
        total += weights[i];
    }
    for (float& weight : group_.weights)
        weight *= 1 / total;
    total_ = total;
    group_.augmented = {};
    group_.perWeight = static_cast<float>(wanted);
}

void Matcher::addAugmented(const Tile& tile, const ReducedTile& reduced, const Footprint& footprint,
                           const Grouping& grouping, Voxel reference) {
    const auto order = static_cast<float>(grouping.order());
    const auto limit = std::bit_cast<float>(limit_);
    group_.augmented =
        augmentedSearch_.find(tile, reduced, footprint, grouping, reference,
                              {filledImportance, leastDistance * order, missingPenalty / order}, limit);
    float total = 1;
    for (const AugmentedPatch& patch : group_.augmented)
        total += group_.weights.emplace_back(decay(weightDecay * patch.distance / limit) / total_);
    for (float& weight : group_.weights)
        weight /= total;
    group_.perWeight *= total;
}

} // namespace lacuna::patches
