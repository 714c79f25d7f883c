#pragma once

#include <lacuna/patches/field.h>

#include <stop_token>

// Not installed.

namespace lacuna::patches {

/// Each pixel is the mean of the known ones in a 2x2 square, or 0.
Channels halveValues(const Channels& values, const Mask& missing);
/// A pixel is missing if fewer than `needed` quarters of its 2x2 square are known.
Mask halveMask(const Mask& missing, int needed);

/// Sets the missing pixels by bilinear interpolation of a picture of half the size.
void fillFromHalf(const Channels& half, const Mask& missing, Channels& values);

/// Fills the missing pixels with a thin plate under slight tension, coarse to fine.
void fillSmoothly(Channels& values, const Mask& missing, const std::stop_token& stop);

} // namespace lacuna::patches
