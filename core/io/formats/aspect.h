#pragma once

#include <lacuna/imaging/metadata.h>

#include <array>
#include <cstdint>
#include <optional>

// Pixels that are not square, in a file that gives no unit of length.

namespace lacuna {

/// Takes the pixel's shape from its densities along x and y, if they are positive.
void setAspect(Metadata& metadata, double densityX, double densityY);

/// The smallest such densities, up to 65535. Nothing if the pixels are square or have a size in millimetres.
std::optional<std::array<std::uint16_t, 2>> aspectOf(const Metadata& metadata);

} // namespace lacuna
