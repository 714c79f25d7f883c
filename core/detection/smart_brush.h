#pragma once

#include <lacuna/detection/marks.h>

#include <optional>

// Where the user has said that there is damage, far less evidence will do.

namespace lacuna::detection {

/// The part of a rough stroke that is the scratch or the specks under it. `stroke` covers a rectangle within
/// the picture, from `corner`, and so does the result. It marks nothing if there is no mark to be seen.
Mask markUnder(const Image& image, const Mask& stroke, Point corner, double brushWidth);

/// What is brighter or darker than its surroundings within `reach` pixels of a click, whatever the network
/// makes of it. A line is followed on. Nothing if the place is even.
std::optional<Mark> markAround(const Image& image, Point click, double reach);

} // namespace lacuna::detection
