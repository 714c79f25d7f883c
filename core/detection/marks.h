#pragma once

#include <lacuna/detection/company.h>

namespace lacuna::detection {

/// Pixels side by side.
struct Run {
    Point first;
    int length = 0;
};

/// Something that may be damage.
struct Mark {
    /// Its pixels, with its soft rim.
    std::vector<Run> runs;
    Box bounds;
    /// A pixel that lies on it.
    Point anchor;
    float odds = 0;
    float width = 0;
    bool dark = false;
};

/// The marks of the suspects that have at least these odds. `picture` is the whole one, and the suspects are
/// of its copy that was halved `level` times.
std::vector<Mark> outline(const std::array<Suspects, 2>& tones, float leastOdds, const Bytes& picture,
                          int level);

void paint(Mask& mask, const Mark& mark, std::uint8_t value = 1);

/// The share of the mark's pixels that the mask has.
double shareIn(const Mask& mask, const Mark& mark);

} // namespace lacuna::detection
