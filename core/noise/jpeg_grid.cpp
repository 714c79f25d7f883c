#include <lacuna/noise/jpeg_grid.h>

#include <lacuna/imaging/box.h>
#include <lacuna/noise/samples.h>

#include <cmath>

namespace lacuna::noise {
namespace {

constexpr int period = 8;

/// The steps at the most marked of the eight places of a period, over their median. The root keeps single
/// edges from counting much.
double contrast(const Image& image, const Mask& missing, const Box& area, int axis) {
    std::vector<double> sums(period);
    std::vector<double> counts(period, 1e-9);
    forVoxels(area, [&](Voxel at) {
        Voxel next = at;
        ++next[axis];
        if (missing(at) != 0 || missing(next) != 0)
            return;
        const int channel = image.channels() / 2;
        sums[at[axis] % period] +=
            std::sqrt(std::abs(image.at(at.x, at.y, 0, channel) - image.at(next.x, next.y, 0, channel)));
        counts[at[axis] % period] += 1;
    });
    std::ranges::transform(sums, counts, sums.begin(), std::divides());
    return std::pow(std::ranges::max(sums) / medianSize(sums), 2);
}

} // namespace

bool hasJpegGrid(const Image& image, const Mask& missing) {
    // The grid is sought this far around the middle, in an area at least so many periods wide.
    constexpr int reach = 192;
    constexpr int fewestPeriods = 12;
    // The contrast must exceed 1 by the first, and by the second over the area's side.
    constexpr double leastExcess = 0.06;
    constexpr double chanceExcess = 18.0;
    const Box inner = boxOf(image.extent()).corners({2, 2, 1});
    const Box area = boxAt(inner.high / 2).grown(cube(reach)).within(inner);
    const int side = std::min(area.sides().x, area.sides().y);
    // The steps across the grid must be larger than chance makes them, which is more in a small picture.
    const double leastContrast = 1 + std::max(leastExcess, chanceExcess / std::max(side, 1));
    return !image.extent().isVolume() && side >= fewestPeriods * period &&
           contrast(image, missing, area, 0) > leastContrast &&
           contrast(image, missing, area, 1) > leastContrast;
}

} // namespace lacuna::noise
