#include <lacuna/patches/groups/calm.h>

namespace lacuna::patches {

bool holesAreScattered(const Mask& missing, const Box& box) {
    constexpr double mostExcess = 0.1;
    const Box corners = box.corners({2, 2, 1});
    const int width = corners.sides().x;
    double holes = 0;
    double across = 0;
    double down = 0;
    forRows(corners, [&](Voxel row) {
        const std::uint8_t* const marks = &missing(row);
        const std::uint8_t* const below = marks + missing.width();
        std::array<int, 3> counts{};
        for (int x = 0; x < width; ++x) {
            counts[0] += marks[x];
            counts[1] += marks[x] & marks[x + 1];
            counts[2] += marks[x] & below[x];
        }
        holes += counts[0];
        across += counts[1];
        down += counts[2];
    });
    return holes > 0 &&
           std::max(across, down) / holes < holes / static_cast<double>(corners.count()) + mostExcess;
}

bool isCalm(const Tile& tile, Voxel corner, const Grouping& grouping) {
    // The finer patches only sharpen what has detail, so they need more of it.
    const float limit = (grouping.entersHoles ? 1.3F : 2) * grouping.smoothing;
    float squares = 0;
    int count = 0;
    for (int axis = 0; axis < 3; ++axis) {
        if (grouping.patch[axis] < 3)
            continue;
        Box inner = boxAt(corner, grouping.patch);
        ++inner.low[axis];
        --inner.high[axis];
        const int step = tile.strides()[axis];
        const int width = inner.sides().x;
        for (int channel = 0; channel < tile.channels(); ++channel) {
            forRows(inner, [&](Voxel row) {
                const float* const values = tile.estimate(channel) + tile.offsetOf(row);
                for (int x = 0; x < width; ++x) {
                    const float bend = values[x - step] - 2 * values[x] + values[x + step];
                    squares += bend * bend;
                }
                count += width;
            });
        }
    }
    return squares < limit * limit * static_cast<float>(count);
}

} // namespace lacuna::patches
