#include <lacuna/imaging/box.h>

#include <lacuna/support/parallel.h>

namespace lacuna {

void shareRows(const Box& box, const std::function<void(Voxel)>& visit, const std::stop_token& stop) {
    constexpr std::size_t voxelsInBatch = 1 << 15;
    if (box.empty())
        return;
    const Voxel sides = box.sides();
    const std::size_t rows = static_cast<std::size_t>(sides.y) * sides.z;
    const std::size_t batch = voxelsInBatch / sides.x + 1;
    parallelFor((rows + batch - 1) / batch, [&](std::size_t number) {
        if (stop.stop_requested())
            return;
        for (std::size_t row = number * batch; row < std::min(rows, (number + 1) * batch); ++row)
            visit(box.low + Voxel{0, static_cast<int>(row % sides.y), static_cast<int>(row / sides.y)});
    });
}

} // namespace lacuna
