#include <lacuna/patches/tiling/sites.h>

#include <lacuna/imaging/morphology.h>
#include <lacuna/support/partition.h>

#include <bit>

namespace lacuna::patches {
namespace {

/// In blocks. More context than this changes little, however wide the hole.
constexpr int widestCounted = 16;

int blocksFor(int pixels) {
    return (pixels + blockSide - 1) / blockSide;
}

/// The lowest bit of each of eight bytes, gathered into one.
std::uint64_t packed(std::uint64_t bytes) {
    constexpr std::uint64_t gather =
        std::endian::native == std::endian::little ? 0x0102040810204080 : 0x8040201008040201;
    return bytes * gather >> 56;
}

/// The side of the largest square of wholly missing blocks that the site owns.
int solidWidth(const Blocks& blocks, const std::vector<Voxel>& own, const Box& bounds) {
    Grid<std::uint8_t> squares(bounds.grown({1, 1, 0}).extent());
    int widest = 0;
    for (const Voxel block : own) {
        if (~blocks(block) != 0)
            continue;
        const Voxel at = block - bounds.low + Voxel{1, 1, 0};
        const int side =
            1 + std::min({squares(at.x - 1, at.y), squares(at.x, at.y - 1), squares(at.x - 1, at.y - 1)});
        squares(at) = std::min(side, widestCounted);
        widest = std::max<int>(widest, squares(at));
    }
    return widest;
}

/// Scattered pixels seldom make a square of four, unless they are so many that they leave no block whole.
bool isSolid(const Blocks& blocks, const std::vector<Voxel>& own, const Box& area) {
    constexpr std::uint64_t hasRightNeighbour = 0x7f7f7f7f7f7f7f7f;
    double missing = 0;
    double inner = 0;
    for (const Voxel block : own) {
        const std::uint64_t pairs = blocks(block) & blocks(block) >> 1 & hasRightNeighbour;
        missing += std::popcount(blocks(block));
        inner += std::popcount(pairs & pairs >> blockSide);
    }
    // Solid holes have a square of four for over this share of their pixels, and lie in under this share of
    // the area's blocks.
    constexpr double leastInnerShare = 0.15;
    constexpr double mostHoledShare = 0.9;
    // With over this share of its pixels missing, an area is one hole with islands, and a patch holds few of
    // them.
    constexpr double leastMissingShare = 0.85;
    const auto all = static_cast<double>(area.count());
    return (inner > leastInnerShare * missing && static_cast<double>(own.size()) < mostHoledShare * all) ||
           missing > leastMissingShare * blockSide * blockSide * all;
}

Site siteOf(const Blocks& blocks, const std::vector<Voxel>& own, const Extent& extent, int margin) {
    Box bounds;
    for (const Voxel block : own)
        bounds = bounds.joined(boxAt(block));
    // A solid hole starts from a copy of half the size, whose searches reach twice as far.
    const int solid = solidWidth(blocks, own, bounds);
    const int around = solid > 0 ? blocksFor(2 * margin) + solid : blocksFor(margin);
    const Voxel reach{around, around, 0};
    bounds = bounds.grown(reach).within(boxOf(blocks.extent()));
    Mask roles(bounds.extent());
    for (const Voxel block : own)
        roles(block - bounds.low) = Site::Near;
    roles = dilate(std::move(roles), reach, reach);
    for (const Voxel block : own)
        roles(block - bounds.low) = Site::Own;
    return {Box{bounds.low * blockSide, bounds.high * blockSide}.within(boxOf(extent)), std::move(roles),
            isSolid(blocks, own, bounds)};
}

} // namespace

Blocks blocksOf(const Mask& missing, const std::stop_token& stop) {
    Blocks blocks({blocksFor(missing.width()), blocksFor(missing.height())});
    const auto packRow = [&](Voxel row) {
        for (int y = row.y * blockSide; y < std::min((row.y + 1) * blockSide, missing.height()); ++y) {
            const std::uint8_t* const marks = &missing(0, y);
            const int whole = missing.width() / blockSide;
            const int shift = y % blockSide * blockSide;
            std::uint64_t* const words = &blocks(row);
            for (int block = 0; block < whole; ++block) {
                std::uint64_t bytes = 0;
                std::memcpy(&bytes, marks + block * blockSide, blockSide);
                words[block] |= packed(bytes) << shift;
            }
            for (int x = whole * blockSide; x < missing.width(); ++x)
                words[whole] |= std::uint64_t(marks[x]) << (shift + x % blockSide);
        }
    };
    shareRows(boxOf(blocks.extent()), packRow, stop);
    return blocks;
}

std::vector<Site> findSites(const Blocks& blocks, const Extent& extent, int margin) {
    const Box all = boxOf(blocks.extent());
    std::vector<Voxel> holed;
    Grid<int> numbers(blocks.extent());
    forVoxels(all, [&](Voxel at) {
        if (blocks(at) != 0) {
            numbers(at) = static_cast<int>(holed.size());
            holed.push_back(at);
        }
    });
    Partition partition(holed.size());
    for (const Voxel at : holed) {
        for (const Voxel step : {Voxel{-1, 0, 0}, Voxel{-1, -1, 0}, Voxel{0, -1, 0}, Voxel{1, -1, 0}}) {
            if (all.holds(at + step) && blocks(at + step) != 0)
                partition.join(numbers(at), numbers(at + step));
        }
    }
    std::vector<Site> sites;
    for (const std::vector<int>& members : partition.sets()) {
        std::vector<Voxel> own(members.size());
        std::ranges::transform(members, own.begin(), [&](int member) { return holed[member]; });
        sites.push_back(siteOf(blocks, own, extent, margin));
    }
    return sites;
}

SiteKey keyOf(const Site& site, const Blocks& blocks, const Box& also) {
    SiteKey key;
    const auto add = [&](Voxel block, std::uint64_t role) {
        if (blocks(block) != 0)
            key.insert(key.end(), {role << 62 | std::uint64_t(block.y) << 31 | block.x, blocks(block)});
    };
    forVoxels(boxOf(site.roles.extent()), [&](Voxel at) {
        if (site.roles(at) != Site::Far)
            add(site.area.low / blockSide + at, site.roles(at));
    });
    if (!also.empty())
        forVoxels({also.low / blockSide, {blocksFor(also.high.x), blocksFor(also.high.y), 1}},
                  [&](Voxel block) { add(block, Site::Far); });
    return key;
}

} // namespace lacuna::patches
