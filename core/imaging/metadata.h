#pragma once

#include <array>
#include <optional>
#include <string>

namespace lacuna {

/// An interval of real values.
struct Range {
    double low = 0;
    double high = 1;

    double span() const { return high - low; }
    bool operator==(const Range&) const = default;
};

/// What a file says about its samples. It holds no personal details.
struct Metadata {
    /// real value = slope * stored value + intercept
    double slope = 1;
    double intercept = 0;
    /// Real values of black and white, if the source declares them. See valueRange().
    std::optional<Range> range;
    /// Size of a pixel along x, y and z.
    std::array<double, 3> spacing = {1, 1, 1};
    /// The format that was read, such as "PNG"; empty for an image made in memory.
    std::string format;
};

} // namespace lacuna
