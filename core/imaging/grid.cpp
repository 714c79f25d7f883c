#include <lacuna/imaging/grid.h>

#include <fmt/format.h>

namespace lacuna {

std::string toString(const Extent& extent) {
    return extent.isVolume() ? fmt::format("{}x{}x{}", extent.width, extent.height, extent.depth)
                             : fmt::format("{}x{}", extent.width, extent.height);
}

std::size_t countMissing(const Mask& mask) {
    std::size_t count = 0;
    for (const std::uint8_t missing : mask.values())
        count += missing != 0;
    return count;
}

} // namespace lacuna
