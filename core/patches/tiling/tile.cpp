#include <lacuna/patches/tiling/tile.h>

#include <lacuna/support/parallel.h>

#include <numeric>

namespace lacuna::patches {
namespace {

/// Waking a thread costs about as much as a pass over this many floats.
constexpr int runLength = 1 << 16;
/// An avoided pixel counts against a patch as this many missing ones.
constexpr float avoidance = 8;
/// The share of the mean of a square around each pixel that a flat guide lacks. Without any of it, groups
/// would mix shapes that only look alike in their detail.
constexpr float flatShare = 0.6F;
constexpr int flatSide = 16;

/// Each value becomes the sum of `count` that lie `stride` apart. It works in place, since it reads only what
/// lies ahead.
void sumAhead(std::span<float> values, int count, int stride) {
    float* const plane = values.data();
    const auto endFor = [&](int terms) { return static_cast<int>(values.size()) - (terms - 1) * stride; };
    for (; count % 2 == 0; count /= 2, stride *= 2)
        std::transform(plane, plane + endFor(2), plane + stride, plane, std::plus());
    constexpr int run = 256;
    for (int first = 0; first < endFor(count) && count > 1; first += run) {
        const int length = std::min(run, endFor(count) - first);
        std::array<float, run> sums{};
        for (int step = 0; step < count; ++step)
            std::transform(sums.begin(), sums.begin() + length, plane + first + step * stride, sums.begin(),
                           std::plus());
        std::copy_n(sums.begin(), length, plane + first);
    }
}

void sumOverPatches(const Tile& tile, Voxel patch, Buffer& plane) {
    for (int axis = 0; axis < 3; ++axis)
        sumAhead(plane, patch[axis], tile.strides()[axis]);
}

} // namespace

void shareRuns(int count, const std::function<void(int, int)>& body) {
    parallelFor((count + runLength - 1) / runLength, [&](std::size_t run) {
        const int first = static_cast<int>(run) * runLength;
        body(first, std::min(count, first + runLength));
    });
}

double sumRuns(int count, const std::function<double(int, int)>& body) {
    std::vector<double> sums(count / runLength + 1);
    shareRuns(count, [&](int first, int end) { sums[first / runLength] = body(first, end); });
    return std::accumulate(sums.begin(), sums.end(), 0.0);
}

void Tile::load(const Field& field, const Box& area) {
    area_ = area;
    channels_ = field.channels();
    noisy_ = field.noisy();
    // Odd numbers of cache lines, so that the rows of a patch do not compete for one cache set.
    const int pitch = (((area.sides().x + lanes - 1) / lanes) | 1) * lanes;
    strides_ = {1, pitch * (area.sides().z | 1), pitch};
    copyIn(field.estimate, estimate_);
    missing_.assign(planeSize(), 0);
    copyBox(
        area, [&](Voxel at) { return &field.missing(at); },
        [&](Voxel at) { return &missing_[offsetOf(at)]; });
    flat_.clear();
    flaws_.clear();
    if (field.avoided.empty())
        return;
    flaws_ = missing_;
    shareRows(area, [&](Voxel row) {
        float* const flaws = &flaws_[offsetOf(row)];
        std::transform(flaws, flaws + area.sides().x, &field.avoided(row), flaws,
                       [](float missing, float avoided) { return missing + avoidance * avoided; });
    });
}

void Tile::flatten() {
    constexpr int bandHeight = 128;
    const int width = area_.sides().x;
    const int bands = (area_.sides().y + bandHeight - 1) / bandHeight;
    flat_.resize(estimate_.size());
    parallelFor(bands * channels_, [&](std::size_t number) {
        const int channel = static_cast<int>(number) / bands;
        const int top = area_.low.y + static_cast<int>(number) % bands * bandHeight;
        // The outermost rows and columns are repeated.
        const auto rowAt = [&](int y) {
            return &estimate_[offsetOf(area_.nearest({area_.low.x, y, 0}), channel)];
        };
        Buffer columns(width);
        Buffer sums(width + flatSide);
        for (int y = top - flatSide / 2; y < top + flatSide / 2; ++y)
            std::transform(columns.begin(), columns.end(), rowAt(y), columns.begin(), std::plus());
        for (int y = top; y < std::min(top + bandHeight, area_.high.y); ++y) {
            std::fill_n(
                std::ranges::copy(columns, std::fill_n(sums.begin(), flatSide / 2, columns.front())).out,
                flatSide / 2, columns.back());
            sumAhead(sums, flatSide, 1);
            const float* const row = rowAt(y);
            const float* const entering = rowAt(y + flatSide / 2);
            const float* const leaving = rowAt(y - flatSide / 2);
            float* const to = &flat_[row - estimate_.data()];
#pragma omp simd
            for (int x = 0; x < width; ++x) {
                to[x] = row[x] - flatShare / (flatSide * flatSide) * sums[x];
                columns[x] += entering[x] - leaving[x];
            }
        }
    });
}

void Tile::copyIn(const Channels& from, Buffer& to) const {
    to.assign(static_cast<std::size_t>(planeSize()) * channels_, 0);
    for (int channel = 0; channel < channels_; ++channel)
        copyBox(
            area_, [&](Voxel at) { return &from(at, channel); },
            [&](Voxel at) { return &to[offsetOf(at, channel)]; });
}

void Tile::copyOut(const Box& part, Channels& to) const {
    for (int channel = 0; channel < channels_; ++channel)
        copyBox(
            part, [&](Voxel at) { return &estimate_[offsetOf(at, channel)]; },
            [&](Voxel at) { return &to(at, channel); });
}

void Footprint::set(const Tile& tile, Voxel patch) {
    length_ = patch.x;
    lines_.clear();
    forRows(boxAt(tile.area().low, patch), [&](Voxel row) { lines_.push_back(tile.offsetOf(row)); });

    sumOverPatches(tile, patch, missing_ = tile.missing());
    if (flaws_ = tile.flaws(); !flaws_.empty())
        sumOverPatches(tile, patch, flaws_);
}

} // namespace lacuna::patches
