#include <lacuna/patches/tiling/tile.h>

#include <lacuna/support/parallel.h>

#include <numeric>

namespace lacuna::patches {
namespace {

/// Waking a thread costs about as much as a pass over this many floats.
constexpr int runLength = 1 << 16;
/// An avoided pixel counts against a patch as this many missing ones.
constexpr float avoidance = 8;

/// A sum along each axis in turn. It works in place, since it reads only what lies ahead.
void sumOverPatches(const Tile& tile, Voxel patch, Buffer& plane) {
    constexpr int run = 256;
    for (int axis = 0; axis < 3; ++axis) {
        const int stride = tile.strides()[axis];
        const int end = tile.planeSize() - (patch[axis] - 1) * stride;
        for (int first = 0; first < end && patch[axis] > 1; first += run) {
            const int count = std::min(run, end - first);
            std::array<float, run> sums{};
            for (int step = 0; step < patch[axis]; ++step)
                std::transform(sums.begin(), sums.begin() + count, &plane[first + step * stride],
                               sums.begin(), std::plus());
            std::copy_n(sums.begin(), count, &plane[first]);
        }
    }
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
    shareRows(area,
              [&](Voxel row) { std::copy_n(&field.missing(row), area.sides().x, &missing_[offsetOf(row)]); });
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

void Tile::copyIn(const Channels& from, Buffer& to) const {
    to.assign(static_cast<std::size_t>(planeSize()) * channels_, 0);
    shareRows(area_, [&](Voxel row) {
        for (int channel = 0; channel < channels_; ++channel)
            std::copy_n(&from(row, channel), area_.sides().x, &to[offsetOf(row, channel)]);
    });
}

void Tile::copyOut(const Box& part, Channels& to) const {
    shareRows(part, [&](Voxel row) {
        for (int channel = 0; channel < channels_; ++channel)
            std::copy_n(&estimate_[offsetOf(row, channel)], part.sides().x, &to(row, channel));
    });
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
