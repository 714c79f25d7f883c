#pragma once

#include <lacuna/imaging/box.h>
#include <lacuna/imaging/image.h>

#include <array>
#include <cstddef>

namespace lacuna {

/// A way through a block of samples: the one at (x, y, z) has the index first + x * steps[0] + y * steps[1]
/// + z * steps[2]. Slices, turns and transpositions are all such walks.
struct Walk {
    Extent extent;
    std::ptrdiff_t first = 0;
    std::array<std::ptrdiff_t, 3> steps = {};
};

/// The walk in storage order.
Walk plainWalk(const Extent& extent);
/// The same samples with z running fastest and x slowest.
Walk reversed(Walk walk);
Walk turned(Walk walk, const Turn& turn);
Turn inverse(const Turn& turn);

/// Copies the samples along `from` to their places along `to`. The walks have the same extent.
void copyAlong(const std::byte* source, const Walk& from, std::byte* target, const Walk& to,
               std::size_t sampleBytes);

/// The samples along a walk, as an image with the same metadata.
Image gather(const Image& image, const Walk& walk);

/// Turns every z slice, and the spacing with them.
Image turned(const Image& image, const Turn& turn);

/// A box of the image, as an image of its own.
Image crop(const Image& image, const Box& box);

} // namespace lacuna
