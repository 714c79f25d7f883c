#include <lacuna/detection/marks.h>

#include <climits>
#include <cmath>
#include <map>
#include <numbers>

namespace lacuna::detection {
namespace {

/// A pixel belongs to a rim or a shadow from these odds on.
constexpr float rimOdds = 0.5F;
/// A web of cracks is cut along a grid of this many cells across, so that a review can drop a part of it.
constexpr int cellsAcross = 5;
constexpr int smallestCell = 64;
constexpr std::array<Voxel, 8> neighbours{
    {{1, 0}, {-1, 0}, {0, 1}, {0, -1}, {1, 1}, {-1, 1}, {1, -1}, {-1, -1}}};

using Pixels = std::vector<Voxel>;

/// Gathers sets of pixels, and gives each pixel to one set only.
class Gatherer {
public:
    explicit Gatherer(Mask& claimed) : claimed_(claimed), whole_(boxOf(claimed.extent())) {}

    /// Adds up to `rings` rings of the pixels that `wanted` accepts. Without `corners`, only every other ring
    /// has them, so that many make an octagon.
    template <class Wanted>
    void spread(Pixels& pixels, int rings, bool corners, Wanted wanted) {
        for (std::size_t first = 0; rings > 0 && first < pixels.size(); --rings) {
            const std::size_t end = pixels.size();
            for (; first < end; ++first) {
                for (const Voxel step : std::span(neighbours).first(corners || rings % 2 == 0 ? 8 : 4)) {
                    const Voxel at = pixels[first] + step;
                    if (whole_.holds(at) && claimed_(at) == 0 && wanted(at)) {
                        claimed_(at) = 1;
                        pixels.push_back(at);
                    }
                }
            }
        }
    }

private:
    Mask& claimed_;
    Box whole_;
};

Box boundsOf(const Pixels& pixels) {
    Box bounds;
    for (const Voxel at : pixels)
        bounds = bounds.joined(boxAt(at));
    return bounds;
}

std::vector<Pixels> cutUp(Pixels body, const Extent& extent) {
    const int cell = std::max(std::max(extent.width, extent.height) / cellsAcross, smallestCell);
    if (const Voxel sides = boundsOf(body).sides(); std::min(sides.x, sides.y) < cell)
        return {std::move(body)};
    std::map<std::pair<int, int>, Pixels> cells;
    for (const Voxel at : body)
        cells[{at.y / cell, at.x / cell}].push_back(at);
    std::vector<Pixels> pieces;
    for (auto& entry : cells)
        pieces.push_back(std::move(entry.second));
    return pieces;
}

/// The shorter side of the rectangle that has the body's area and perimeter.
float widthOf(const Pixels& body, const Bytes& odds, std::uint8_t least) {
    double edges = 0;
    for (const Voxel at : body) {
        for (const Voxel step : std::span(neighbours).first(4))
            edges += boxOf(odds.extent()).holds(at + step) && odds(at + step) >= least ? 0 : 1;
    }
    // A slanting outline has this many more edges of pixels than its length.
    const double half = edges * std::numbers::pi / 8;
    const auto area = static_cast<double>(body.size());
    return static_cast<float>(half * half > 4 * area ? (half - std::sqrt(half * half - 4 * area)) / 2
                                                     : std::sqrt(area));
}

float meanBrightness(const Photo& photo, std::span<const Voxel> pixels) {
    double sum = 0;
    for (const Voxel at : pixels)
        sum += photo.brightnessAt(at);
    return static_cast<float>(sum / static_cast<double>(pixels.size()));
}

std::vector<Run> runsOf(Pixels pixels) {
    std::ranges::sort(pixels, {}, [](Voxel at) { return std::pair(at.y, at.x); });
    std::vector<Run> runs;
    for (const Voxel at : pixels) {
        if (runs.empty() || runs.back().first.y != at.y || runs.back().first.x + runs.back().length != at.x)
            runs.push_back({{at.x, at.y}});
        ++runs.back().length;
    }
    return runs;
}

} // namespace

std::vector<Mark> outline(const Evidence& evidence, const Photo& photo, float leastOdds, Mask& claimed) {
    const std::uint8_t least = byteOf(leastOdds);
    const auto bodyAt = [&](Voxel at) { return evidence.body(at); };
    Gatherer gatherer(claimed);
    std::vector<Mark> marks;
    std::vector<Pixels> bodies;
    forVoxels(boxOf(claimed.extent()), [&](Voxel seed) {
        if (bodyAt(seed) < least || claimed(seed) != 0)
            return;
        claimed(seed) = 1;
        Pixels body{seed};
        gatherer.spread(body, INT_MAX, true, [&](Voxel at) { return bodyAt(at) >= least; });
        const float odds = oddsOf(bodyAt(std::ranges::max(body, {}, bodyAt)));
        for (Pixels& piece : cutUp(std::move(body), claimed.extent())) {
            const Voxel anchor = std::ranges::max(piece, {}, bodyAt);
            marks.push_back({.anchor = {anchor.x, anchor.y},
                             .odds = odds,
                             .width = widthOf(piece, evidence.body, least)});
            bodies.push_back(std::move(piece));
        }
    });
    // Rims may overlap, since a review takes each mark without the others.
    Mask own(claimed.extent());
    Gatherer rims(own);
    for (std::size_t number = 0; number < marks.size(); ++number) {
        Mark& mark = marks[number];
        Pixels pixels = std::move(bodies[number]);
        const float brightness = meanBrightness(photo, pixels);
        for (const Voxel at : pixels)
            own(at) = 1;
        const int width = static_cast<int>(mark.width);
        rims.spread(pixels, 3 + width / 2, false,
                    [&](Voxel at) { return evidence.reach(at) >= byteOf(rimOdds); });
        const std::size_t inner = pixels.size();
        rims.spread(pixels, 1 + width / 6, false, [](Voxel) { return true; });
        mark.dark =
            pixels.size() > inner && brightness < meanBrightness(photo, std::span(pixels).subspan(inner));
        for (const Voxel at : pixels) {
            own(at) = 0;
            claimed(at) = 1;
        }
        mark.bounds = boundsOf(pixels);
        mark.runs = runsOf(std::move(pixels));
    }
    return marks;
}

void paint(Mask& mask, const Mark& mark) {
    for (const Run& run : mark.runs)
        std::fill_n(&mask(run.first.x, run.first.y), run.length, 1);
}

} // namespace lacuna::detection
