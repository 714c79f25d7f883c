#pragma once

#include <lacuna/imaging/box.h>

#include <vector>

// The holes of a picture, taken apart so that a change to one leaves the fills of the others as they are.

namespace lacuna::patches {

/// A picture's mask in blocks of 8x8 pixels, each a word with a bit for each pixel, row after row.
using Blocks = Grid<std::uint64_t>;
inline constexpr int blockSide = 8;

Blocks blocksOf(const Mask& missing, const std::stop_token& stop = {});

/// Holes in blocks that touch each other, and their surroundings. Nothing else has a say in their fill.
struct Site {
    enum Role : std::uint8_t { Far, Near, Own };

    /// It begins at the corner of a block.
    Box area;
    /// A Role for each block of the area.
    Mask roles;
    /// Whether its holes are scratches, blots or nearly everything, rather than scattered pixels.
    bool solid = false;

    Role roleAt(Voxel inArea) const {
        return static_cast<Role>(roles(inArea.x / blockSide, inArea.y / blockSide));
    }
};

/// Surroundings are at least `margin` wide, where the picture has them, and wider around wide holes.
std::vector<Site> findSites(const Blocks& blocks, const Extent& extent, int margin);

/// All that a site sees of the mask, there and in the box `also`.
using SiteKey = std::vector<std::uint64_t>;
SiteKey keyOf(const Site& site, const Blocks& blocks, const Box& also);

} // namespace lacuna::patches
