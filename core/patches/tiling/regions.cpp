#include <lacuna/patches/tiling/regions.h>

#include <cmath>
#include <cstring>

namespace lacuna::patches {
namespace {

/// The smallest box around the missing voxels of `area`.
Box missingBounds(const Mask& missing, const Box& area) {
    Box bounds;
    forRows(area, [&](Voxel start) {
        const std::uint8_t* const row = &missing(0, start.y, start.z);
        const auto* const first =
            static_cast<const std::uint8_t*>(std::memchr(row + start.x, 1, area.sides().x));
        if (first == nullptr)
            return;
        int right = area.high.x;
        while (row[right - 1] == 0)
            --right;
        bounds = bounds.joined(
            {{static_cast<int>(first - row), start.y, start.z}, {right, start.y + 1, start.z + 1}});
    });
    return bounds;
}

/// Adds `added` to disjoint boxes, joined with all that it comes to overlap.
void addMerging(std::vector<Box>& regions, Box added) {
    for (bool grew = true; grew;) {
        const Box probe = added;
        std::erase_if(regions, [&](const Box& region) {
            const bool overlaps = !region.within(probe).empty();
            added = overlaps ? added.joined(region) : added;
            return overlaps;
        });
        grew = added != probe;
    }
    regions.push_back(added);
}

/// Adds the boxes around the holes of `area`, cut apart wherever `gap` known planes lie between them.
void addClusters(const Mask& missing, const Box& area, Voxel gap, std::vector<Box>& clusters) {
    const Box bounds = missingBounds(missing, area);
    for (int axis = 2; axis >= 0 && !bounds.empty(); --axis) {
        // A gap holds at least one of the planes that are looked at.
        for (int at = bounds.low[axis] + gap[axis]; at < bounds.high[axis]; at += gap[axis]) {
            Box before = bounds;
            Box after = bounds;
            Box plane = bounds;
            before.high[axis] = after.low[axis] = plane.low[axis] = at;
            plane.high[axis] = at + 1;
            if (!missingBounds(missing, plane).empty() ||
                missingBounds(missing, after).low[axis] - missingBounds(missing, before).high[axis] <
                    gap[axis])
                continue;
            addClusters(missing, before, gap, clusters);
            return addClusters(missing, after, gap, clusters);
        }
    }
    if (!bounds.empty())
        clusters.push_back(bounds);
}

double weightBytesPerVoxel(const IrlsIteration& iteration) {
    double bytes = 0;
    for (const Grouping& grouping : iteration.groupings)
        bytes += sizeof(float) * std::pow(grouping.order(), 2) /
                 static_cast<double>(extentOf(grouping.spacing).count());
    return bytes;
}

/// The side of the square or cube that a tile's core fits in.
int tileSide(const Extent& extent, const IrlsIteration& iteration) {
    // The room for a tile's weight matrices.
    constexpr double volumeBytes = 1.8e8;
    constexpr double pictureBytes = 1e8;
    // The bounds of a tile's core.
    constexpr int leastPictureSide = 96;
    constexpr int mostPictureSide = 640;
    constexpr int leastVolumeSide = 24;
    constexpr double mostVoxels = 1e6;
    // A volume's tiles have more rim for their size, so they get more room.
    const double voxels = (extent.isVolume() ? volumeBytes : pictureBytes) / weightBytesPerVoxel(iteration);
    if (!extent.isVolume())
        return std::clamp(static_cast<int>(std::sqrt(voxels)), leastPictureSide, mostPictureSide);
    // What a thin volume leaves unused along one axis goes to the other two.
    const double thinnest = std::min({extent.width, extent.height, extent.depth});
    const double most = std::min(voxels, mostVoxels);
    return std::max(static_cast<int>(std::max(std::cbrt(most), std::sqrt(most / thinnest))), leastVolumeSide);
}

} // namespace

std::vector<Box> cells(const Box& area, Voxel sides) {
    const Voxel counts =
        eachAxis([&](int axis) { return (area.sides()[axis] + sides[axis] - 1) / sides[axis]; });
    const auto corner = [&](Voxel cell) {
        return area.low + eachAxis([&](int axis) {
                   return static_cast<int>(std::int64_t(area.sides()[axis]) * cell[axis] / counts[axis]);
               });
    };
    std::vector<Box> all;
    forVoxels({{}, counts}, [&](Voxel cell) { all.push_back({corner(cell), corner(cell + cube(1))}); });
    return all;
}

std::vector<Box> findRegions(const Mask& missing, Voxel margin, const std::stop_token& stop) {
    // The side of the cells whose holes are boxed together.
    constexpr int volumeCell = 32;
    constexpr int pictureCell = 128;
    const Box whole = boxOf(missing.extent());
    const bool volume = missing.extent().isVolume();
    std::vector<Box> parts;
    for (const Box& cell : cells(whole, cube(volume ? volumeCell : pictureCell))) {
        const Box bounds = stop.stop_requested() ? Box() : missingBounds(missing, cell);
        if (bounds.empty())
            continue;
        std::ptrdiff_t count = 0;
        forRows(bounds,
                [&](Voxel row) { count += std::count(&missing(row), &missing(row) + bounds.sides().x, 1); });
        const int across = static_cast<int>(volume ? std::cbrt(count) : std::sqrt(count));
        addMerging(parts, bounds.grown(margin + cube(across)).within(whole));
    }
    return parts;
}

std::vector<Box> findTiles(const Field& field, const IrlsIteration& iteration) {
    const Extent& extent = field.missing.extent();
    std::vector<Box> all = cells(field.bounds(), cube(tileSide(extent, iteration)));
    if (field.noisy())
        return all;
    // In a volume, the box around two small holes is mostly known voxels.
    const Voxel gap = extent.isVolume() ? iteration.reach() : sidesOf(extent);
    std::vector<Box> tiles;
    for (const Box& cell : all)
        addClusters(field.missing, cell, gap, tiles);
    return tiles;
}

double tileMemory(const Extent& extent, const IrlsIteration& iteration) {
    const Voxel rim = extent.isVolume() ? iteration.patch() : iteration.reach();
    const Voxel sides = lesser(cube(tileSide(extent, iteration)) + rim * 2, sidesOf(extent));
    return weightBytesPerVoxel(iteration) * static_cast<double>(extentOf(sides).count());
}

} // namespace lacuna::patches
