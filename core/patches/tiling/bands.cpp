#include <lacuna/patches/tiling/bands.h>

#include <cmath>

namespace lacuna::patches {
namespace {

/// Corners along one axis, on a shifted grid, and at both ends of the tile so that every voxel is covered.
std::vector<int> gridLine(const Box& area, const Box& core, const Grouping& grouping, int axis) {
    // The shifts are the R2 or R3 sequence, whose first points spread evenly over a square or a cube.
    constexpr std::array flatSteps{0.7548776662, 0.5698402910, 0.0};
    constexpr std::array solidSteps{0.8191725134, 0.6710436067, 0.5497004779};
    const double step = (grouping.patch.z > 1 ? solidSteps : flatSteps)[axis];
    const int spacing = grouping.spacing[axis];
    const int first = area.low[axis];
    const int last = area.high[axis] - grouping.patch[axis];
    const int shift = static_cast<int>(std::fmod(step * grouping.phase, 1) * spacing);
    std::vector<int> corners{first};
    for (int at = first + spacing - (first + shift) % spacing; at < last; at += spacing)
        corners.push_back(at);
    if (last > first)
        corners.push_back(last);
    std::erase_if(corners, [&](int at) {
        return at + grouping.patch[axis] <= core.low[axis] || at >= core.high[axis];
    });
    return corners;
}

} // namespace

void Band::addTo(float* run, int begin, int end, const float* plane) const {
    const int last = std::min(end, first + length);
    for (int i = std::max(begin, first), start = first; i < last; ++i)
        run[i - begin] += plane[i - start];
}

std::vector<Band> layBands(const Tile& tile, const Box& core, const Grouping& grouping,
                           const std::function<bool(Voxel)>& wanted) {
    // The rows of references in a band.
    constexpr int heightInVolume = 8;
    constexpr int heightInPicture = 20;
    const Box& area = tile.area();
    const int height = area.extent().isVolume() ? heightInVolume : heightInPicture;
    const std::vector<int> columns = gridLine(area, core, grouping, 0);
    const std::vector<int> layers = gridLine(area, core, grouping, 2);
    const auto startOf = [&](int y) {
        return (std::clamp(y, area.low.y, area.high.y) - area.low.y) * tile.strides().y;
    };
    std::vector<Band> bands;
    for (const int y : gridLine(area, core, grouping, 1)) {
        for (const int z : layers) {
            for (const int x : columns) {
                if (!wanted({x, y, z}))
                    continue;
                if (bands.empty() || y >= bands.back().references.front().y + height)
                    bands.push_back({.first = startOf(y - grouping.radius.y)});
                Band& band = bands.back();
                band.references.push_back({x, y, z});
                band.length = startOf(y + grouping.radius.y + grouping.patch.y) - band.first;
            }
        }
    }
    return bands;
}

} // namespace lacuna::patches
