#include <lacuna/patches/lattice.h>

#include <lacuna/imaging/apparent_spacing.h>
#include <lacuna/imaging/morphology.h>
#include <lacuna/patches/kernels/kernels.h>

#include <cmath>

namespace lacuna::patches {
namespace {

/// A spacing is even if its largest is below this many times its finest.
constexpr double evenRatio = 1.05;
/// An axis is thick above this many times the finest spacing, and counts as no thicker than the second.
constexpr int thickSpacing = 2;
constexpr int thickestSpacing = 64;
/// An axis with fewer voxels gets its side before the others, however fine it is.
constexpr int shortAxis = 8;
/// A flat hole holds a square of this side.
constexpr int flatHoleSide = 8;

/// Sides whose product is about `count`, each in inverse proportion to its spacing. The thickest axis comes
/// first, and what fit(axis, side) does not give it goes to the others.
template <class Fit>
Voxel shareOut(const Lattice& lattice, double count, Fit fit) {
    const Voxel whole = sidesOf(lattice.extent);
    const auto room = [&](int axis) {
        return std::pair(std::min(whole[axis], shortAxis), -lattice.spacing[axis]);
    };
    std::array axes{2, 1, 0};
    std::ranges::stable_sort(axes, {}, room);
    Voxel sides;
    for (int done = 0; done < 3; ++done) {
        double volume = count;
        for (int rest = done; rest < 3; ++rest)
            volume *= lattice.spacing[axes[rest]];
        const int axis = axes[done];
        sides[axis] = fit(axis, std::pow(volume, 1.0 / (3 - done)) / lattice.spacing[axis]);
        count /= sides[axis];
    }
    return sides;
}

} // namespace

Lattice latticeOf(const Image& image, const Mask* missing) {
    Lattice lattice{image.extent()};
    if (!image.extent().isVolume())
        return lattice;
    const Spacing& given = image.metadata().spacing;
    const double finest = std::ranges::min(given);
    // Files that know no spacing say that it is even.
    const bool even = std::ranges::max(given) < evenRatio * finest;
    const Spacing apparent = even ? apparentSpacing(image, missing) : Spacing();
    for (int axis = 0; axis < 3; ++axis) {
        lattice.spacing[axis] =
            std::fmin(apparent[axis] > thickSpacing ? apparent[axis] : given[axis] / finest, thickestSpacing);
        Voxel flat = lesser(cube(flatHoleSide), sidesOf(image.extent()));
        flat[axis] = 1;
        // Along a finer axis, patches are deep enough anyway.
        lattice.flatHoles[axis] =
            missing != nullptr && lattice.spacing[axis] > thickSpacing && !deepHoles(*missing, flat).empty();
    }
    return lattice;
}

Voxel patchShape(const Lattice& lattice, int size) {
    if (!lattice.extent.isVolume())
        return {size, size, 1};
    Voxel patch = shareOut(lattice, size * size, [&](int axis, double side) {
        // A patch that lay wholly in such a hole would only drift towards one of the neighbours.
        const int least = lattice.flatHoles[axis] ? 2 : 1;
        return std::min({std::max(static_cast<int>(std::lround(side)), least), sidesOf(lattice.extent)[axis],
                         largestPatch});
    });
    while (patch.x * patch.y * patch.z > largestPatch * largestPatch)
        --patch[patch.x > patch.y ? 0 : 1];
    return patch;
}

Voxel searchRadii(const Lattice& lattice, Voxel patch, int radius) {
    if (!lattice.extent.isVolume())
        return {radius, radius, 0};
    const Voxel places = boxOf(lattice.extent).corners(patch).sides();
    const Voxel sides = shareOut(lattice, std::pow(2 * radius + 1, 2), [&](int axis, double side) {
        return std::min(2 * static_cast<int>(side / 2) + 1, places[axis]);
    });
    // A search that takes in all of a thin axis must do so from either end.
    return eachAxis(
        [&](int axis) { return sides[axis] == places[axis] ? sides[axis] - 1 : sides[axis] / 2; });
}

} // namespace lacuna::patches
