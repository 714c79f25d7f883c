#pragma once

#include <lacuna/detection/evidence.h>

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
    /// The log-odds of its plainest place.
    float odds = 0;
    float width = 0;
    bool dark = false;
};

/// A mark for each connected set of pixels whose body has at least `leastOdds`. It passes over the pixels of
/// `claimed`, and adds those of the marks to it.
std::vector<Mark> outline(const Evidence& evidence, const Photo& photo, float leastOdds, Mask& claimed);

void paint(Mask& mask, const Mark& mark);

} // namespace lacuna::detection
