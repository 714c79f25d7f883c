#pragma once

#include <lacuna/detection/brightness.h>

namespace lacuna::detection {

/// Marks up to this many pixels wide are seen on one scale.
inline constexpr int widestCrest = 9;

/// A pixel on top of a speck or along the middle of a line, and what its surroundings look like. A dark mark
/// is described as the bright one of the negative picture. Values are from 0 to 255.
struct Crest {
    Point at;
    float value = 0;
    /// How far it rises above the higher of its two sides.
    float contrast = 0;
    /// That as a share of the way to the ink.
    float opacity = 0;
    /// At half height, and how far the farther side is there.
    float width = 0;
    float reach = 0;
    /// The steepest fall within a pixel, on the gentler of its slopes.
    float edge = 0;
    /// The side that `acrossX` and `acrossY` point to, less the other.
    float step = 0;
    /// The structure beside it that runs along with it, and the structure that does not.
    float parallel = 0;
    float crossing = 0;
    /// How far the picture falls away in the direction where it falls least. It is small on a line.
    float closure = 0;
    /// The height of other fine detail around it, of its own tone and of the opposite one.
    float rivals = 0;
    float opposites = 0;
    /// How far its colour is from that of ink over its sides.
    float tint = 0;
    /// From 0 for a round top to 1 for a line, and the unit vector across that line.
    float coherence = 0;
    float acrossX = 1;
    float acrossY = 0;
    /// How much the picture goes on falling beyond its foot, as it does around a highlight.
    float glow = 0;
    /// How much it changes there, up or down.
    float ring = 0;
    /// From 0 to 1, how much of its height it loses in all directions together.
    float openness = 0;
};

/// The crests of the bright marks and of the dark ones that might be there, each in storage order.
std::array<std::vector<Crest>, 2> findCrests(const Brightness& picture, const std::stop_token& stop);

} // namespace lacuna::detection
