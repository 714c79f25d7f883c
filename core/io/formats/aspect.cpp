#include <lacuna/io/formats/aspect.h>

#include <algorithm>
#include <cmath>

namespace lacuna {

void setAspect(Metadata& metadata, double densityX, double densityY) {
    if (densityX > 0 && densityY > 0)
        metadata.spacing = {1, densityX / densityY, 1};
}

std::optional<std::array<std::uint16_t, 2>> aspectOf(const Metadata& metadata) {
    constexpr double most = 65535;
    const double ratio = std::clamp(metadata.spacing[1] / metadata.spacing[0], 1 / most, most);
    if (metadata.spacingInMillimetres || ratio == 1 || std::isnan(ratio))
        return std::nullopt;
    int y = 1;
    while (std::abs(y * ratio - std::round(y * ratio)) > 1e-7 * y * ratio &&
           (y + 1) * std::max(ratio, 1.0) <= most)
        ++y;
    return std::array{static_cast<std::uint16_t>(std::lround(y * ratio)), static_cast<std::uint16_t>(y)};
}

} // namespace lacuna
