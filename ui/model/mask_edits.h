#pragma once

#include <lacuna/imaging/image.h>

#include <QLineF>
#include <QRect>

#include <vector>

namespace lacuna::ui {

// These work on 2-D masks. Positions are in pixels, and pixel (0, 0) covers the square from 0 to 1.

/// Sets the pixels that an elliptical brush touches on its way along `path`, and returns their bounds.
QRect paintLine(Mask& mask, const QLineF& path, const QSizeF& radii, bool missing);

void paintRectangle(Mask& mask, const QRect& area, bool missing);

/// Sets the pixels whose every channel is within `tolerance` of `colour`, which has a value per channel.
void paintValue(Mask& mask, const Image& image, const std::vector<double>& colour, double tolerance,
                bool missing);

/// Adds the eight neighbours of every missing pixel, or in a volume the 26.
void grow(Mask& mask);

void invert(Mask& mask);

/// The positions at which two masks of one size start and stop to differ. It is all that an undo step holds.
using Flips = std::vector<std::uint32_t>;
Flips difference(const Mask& before, const Mask& after);

/// Turns either mask of a difference() into the other.
void flip(Mask& mask, const Flips& flips);

} // namespace lacuna::ui
