#include <lacuna/noise/constant_areas.h>

#include <lacuna/imaging/morphology.h>

#include <cstring>

namespace lacuna {
namespace {

bool areEqual(const Image& image, std::size_t a, std::size_t b, std::size_t size) {
    for (int channel = 0; channel < image.channels(); ++channel) {
        const std::byte* const bytes = image.bytes(channel).data();
        if (std::memcmp(bytes + a * size, bytes + b * size, size) != 0)
            return false;
    }
    return true;
}

/// The pixels that equal those to their right and below them, or are missing.
Mask evenPixels(const Image& image, const Mask& missing, const std::stop_token& stop) {
    Mask even(image.extent());
    const auto markRow = [&](Voxel row) {
        const Voxel below{0, std::min(row.y + 1, image.height() - 1), row.z};
        std::vector<double> here(image.width());
        std::vector<double> under(image.width());
        const std::span<std::uint8_t> marks = even.row(row.y, row.z);
        std::ranges::fill(marks, 1);
        for (int channel = 0; channel < image.channels(); ++channel) {
            image.read(channel, image.index(0, row.y, row.z), here);
            image.read(channel, image.index(0, below.y, below.z), under);
            for (std::size_t x = 0; x < here.size(); ++x)
                marks[x] &= static_cast<int>(here[x] == under[x]) &
                            static_cast<int>(here[x] == here[std::min(x + 1, here.size() - 1)]);
        }
        for (std::size_t x = 0; x < here.size(); ++x)
            marks[x] &= 1 - (&missing(row))[x];
    };
    shareRows(boxOf(image.extent()), markRow, stop);
    return even;
}

} // namespace

Mask constantAreas(const Image& image, const Mask& missing, const std::stop_token& stop, int side) {
    const Mask even = evenPixels(image, missing, stop);
    Mask areas = stop.stop_requested() ? Mask() : deepHoles(even, {side, side, 1}, stop);
    // Each area reaches as far as its value does, also into narrow gaps.
    const Box whole = boxOf(image.extent());
    const std::size_t size = sampleSize(image.type());
    std::vector<Voxel> front;
    const auto spread = [&](Voxel from) {
        for (int way = 0; way < 4; ++way) {
            Voxel to = from;
            to[way / 2] += way % 2 * 2 - 1;
            if (whole.holds(to) && areas(to) == 0 && missing(to) == 0 &&
                areEqual(image, image.index(from.x, from.y, from.z), image.index(to.x, to.y, to.z), size)) {
                areas(to) = 1;
                front.push_back(to);
            }
        }
    };
    forRows(areas.empty() ? Box() : whole, [&](Voxel at) {
        for (; at.x < whole.high.x && !stop.stop_requested(); ++at.x) {
            if (areas(at) != 0)
                front.push_back(at);
            while (!front.empty()) {
                const Voxel next = front.back();
                front.pop_back();
                spread(next);
            }
        }
    });
    return areas;
}

} // namespace lacuna
