#pragma once

#include <lacuna/detection/chains.h>

// All odds are natural logarithms of the odds that something is damage and not part of the picture.

namespace lacuna::detection {

/// Whether a crest, taken alone, is worth joining to a chain.
bool isPlausible(const Crest& crest);

enum class Shape {
    Speck,
    /// Too short for a line, and not closed as a speck is: mostly a corner, or a piece of a broken line.
    Stub,
    Line
};

struct Verdict {
    Shape shape = Shape::Speck;
    Point centre;
    /// By its own looks.
    float odds = 0;
};

Verdict judge(const Chain& chain, const std::vector<Crest>& crests);

} // namespace lacuna::detection
