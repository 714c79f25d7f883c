#include <lacuna/patches/groups/augmentation.h>

#include <opencv2/imgproc.hpp>

#include <algorithm>
#include <numeric>

namespace lacuna::patches {
namespace {

constexpr double reduction = 2.0 / 3;
/// The deviation of the blur before it, in pixels. It keeps the reduced picture as sharp as the tile.
constexpr double blur = 0.5;
/// The augmentations are searched at most this far from the reference's place.
constexpr int widestSearch = 15;
/// Their patches' distances count this many times.
constexpr float augmentationPenalty = 1.2F;

} // namespace

void ReducedTile::set(const Tile& tile) {
    const Voxel whole = tile.area().sides();
    sides_ = {static_cast<int>(whole.x * reduction), static_cast<int>(whole.y * reduction), 1};
    const std::size_t step = tile.strides().y * sizeof(float);
    const auto reduce = [&](const float* from, Buffer& to) {
        to.assign(static_cast<std::size_t>(tile.planeSize()) * tile.channels(), 0);
        for (int first = 0; first < std::ssize(to) && sides_.x * sides_.y > 0; first += tile.planeSize()) {
            cv::Mat blurred;
            cv::GaussianBlur(cv::Mat(whole.y, whole.x, CV_32F, const_cast<float*>(from + first), step),
                             blurred, {}, blur);
            cv::Mat reduced(sides_.y, sides_.x, CV_32F, &to[first], step);
            cv::resize(blurred, reduced, reduced.size(), 0, 0, cv::INTER_LANCZOS4);
        }
    };
    reduce(tile.estimate(0), estimate_);
    reduce(tile.guide(0), guide_);
}

void AugmentedSearch::layOut(int side, int stride) {
    if (side == side_ && stride == stride_)
        return;
    side_ = side;
    stride_ = stride;
    turned_.resize(static_cast<std::size_t>(side) * stride);
    for (int symmetry = 0; symmetry < mostAugmentations; ++symmetry) {
        std::vector<int>& pixels = symmetries_.at(symmetry);
        pixels.clear();
        forVoxels({{}, {side, side, 1}}, [&](Voxel at) {
            const int x = (symmetry & 1) != 0 ? side - 1 - at.x : at.x;
            const int y = (symmetry & 2) != 0 ? side - 1 - at.y : at.y;
            pixels.push_back((symmetry & 4) != 0 ? x * stride + y : y * stride + x);
        });
    }
}

void AugmentedSearch::compare(const Tile& tile, int origin, const std::vector<int>& pixels,
                              const float* guide, const Box& corners, int columns, float importance) {
    places_.clear();
    for (const int pixel : order_)
        places_.push_back(pixels[pixel]);
    distances_.assign(static_cast<std::size_t>(columns) * corners.sides().y, 0);
    for (int channel = 0; channel < tile.channels(); ++channel) {
        for (std::size_t i = 0; i < pixels.size(); ++i)
            turned_[pixels[i]] = tile.guide(channel)[origin + symmetries_[0][i]];
        const int first = channel * tile.planeSize() + corners.low.y * stride_ + corners.low.x;
        fastestKernels().addDistances({turned_.data(), guide + first, places_.data(), side_ * side_, filled_,
                                       importance, stride_, columns, corners.sides().y},
                                      distances_.data());
    }
}

std::span<const AugmentedPatch> AugmentedSearch::find(const Tile& tile, const ReducedTile& reduced,
                                                      const Footprint& footprint, const Grouping& grouping,
                                                      Voxel reference, const Measure& measure, float limit) {
    layOut(grouping.patch.x, tile.strides().y);
    const int origin = tile.offsetOf(reference);
    order_.resize(grouping.order());
    std::iota(order_.begin(), order_.end(), 0);
    const auto isFilled = [&](int pixel) { return tile.missing()[origin + symmetries_[0][pixel]] != 0; };
    filled_ = static_cast<int>(std::partition(order_.begin(), order_.end(), isFilled) - order_.begin());

    const Box whole = boxOf(tile.area().extent());
    // The corner of the patch that has the same centre at another scale.
    const auto scaled = [&](Voxel corner, double scale) {
        const auto along = [&](int at) {
            return static_cast<int>((at + side_ / 2.0) * scale - (side_ - 1) / 2.0);
        };
        return Voxel{along(corner.x), along(corner.y), 0};
    };
    found_.clear();
    // The reduced tile takes the place of the symmetry that changes nothing.
    for (int augmentation = 0; augmentation < grouping.augmentations; ++augmentation) {
        const bool small = augmentation == 0;
        const Box corners = boxAt(scaled(reference - tile.area().low, small ? reduction : 1))
                                .grown(lesser(grouping.radius, cube(widestSearch)))
                                .within((small ? Box{{}, reduced.sides()} : whole).corners(grouping.patch));
        if (corners.empty())
            continue;
        const std::vector<int>& pixels = symmetries_.at(augmentation);
        const int columns = (corners.sides().x + lanes - 1) / lanes * lanes;
        compare(tile, origin, pixels, small ? reduced.guide() : tile.guide(0), corners, columns,
                measure.importance);
        forVoxels(corners, [&](Voxel at) {
            float distance =
                augmentationPenalty *
                (distances_[(at.y - corners.low.y) * columns + at.x - corners.low.x] + measure.base);
            if (distance >= limit)
                return;
            const Voxel there = small ? whole.corners(grouping.patch).nearest(scaled(at, 1 / reduction)) : at;
            distance *= 1 + measure.perFlaw * footprint.flaws()[there.y * stride_ + there.x];
            if (distance < limit)
                found_.push_back({distance,
                                  (small ? reduced.estimate() : tile.estimate(0)) + at.y * stride_ + at.x,
                                  pixels.data()});
        });
    }
    const auto kept = std::min<std::ptrdiff_t>(std::ssize(found_), grouping.groupSize);
    std::nth_element(
        found_.begin(), found_.begin() + kept, found_.end(),
        [](const AugmentedPatch& a, const AugmentedPatch& b) { return a.distance < b.distance; });
    return std::span(found_).first(kept);
}

} // namespace lacuna::patches
