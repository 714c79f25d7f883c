#include <lacuna/imaging/pull_push.h>

#include <lacuna/imaging/box.h>

#include <cmath>

namespace lacuna {

void pullPush(Grid<float>& plane, float fallback) {
    if (std::ranges::none_of(plane.values(), [](float value) { return std::isnan(value); }))
        return;
    if (plane.size() == 1) {
        plane[0] = fallback;
        return;
    }
    Grid<float> half({(plane.width() + 1) / 2, (plane.height() + 1) / 2});
    forVoxels(boxOf(half.extent()), [&](Voxel at) {
        float sum = 0;
        float count = 0;
        forVoxels(boxAt(at * 2, {2, 2, 1}).within(boxOf(plane.extent())), [&](Voxel pixel) {
            sum += std::isnan(plane(pixel)) ? 0 : plane(pixel);
            count += std::isnan(plane(pixel)) ? 0 : 1;
        });
        half(at) = count > 0 ? sum / count : NAN;
    });
    pullPush(half, fallback);
    forVoxels(boxOf(plane.extent()), [&](Voxel at) {
        if (!std::isnan(plane(at)))
            return;
        const Voxel own = at / 2;
        const Voxel next = boxOf(half.extent()).nearest(own + Voxel{at.x % 2 * 2 - 1, at.y % 2 * 2 - 1, 0});
        plane(at) = (9 * half(own) + 3 * (half(next.x, own.y) + half(own.x, next.y)) + half(next)) / 16;
    });
}

} // namespace lacuna
