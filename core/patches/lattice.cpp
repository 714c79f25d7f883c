#include <lacuna/patches/lattice.h>

#include <lacuna/imaging/apparent_spacing.h>
#include <lacuna/imaging/morphology.h>
#include <lacuna/patches/kernels/kernels.h>

#include <cmath>

namespace lacuna::patches {
namespace {

/// Slices that differ as much as pixels this far apart within a slice teach each other nothing.
constexpr double farthestSlices = 6;
/// A spacing is even if its largest is below this many times its finest.
constexpr double evenRatio = 1.05;
/// An axis is thick above this many times the finest spacing, and counts as no thicker than the second.
constexpr int thickSpacing = 2;
constexpr int thickestSpacing = 64;
/// An axis with fewer voxels gets its side before the others, however fine it is.
constexpr int shortAxis = 8;
/// A flat hole holds a square of this side.
constexpr int flatHoleSide = 8;
/// Up to this many known slices are too few, unless two are neighbours.
constexpr int fewSlices = 2;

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

/// For each slice across the axis, whether it has a known voxel.
std::vector<bool> knownSlices(const Mask& missing, int axis) {
    const Voxel whole = sidesOf(missing.extent());
    const int first = axis == 0 ? 1 : 0;
    const int second = axis == 2 ? 1 : 2;
    const auto isLost = [&](Voxel at) {
        for (at[second] = 0; at[second] < whole[second]; ++at[second]) {
            for (at[first] = 0; at[first] < whole[first]; ++at[first]) {
                if (missing(at) == 0)
                    return false;
            }
        }
        return true;
    };
    std::vector<bool> known;
    for (Voxel at; at[axis] < whole[axis]; ++at[axis])
        known.push_back(!isLost(at));
    return known;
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

VolumePlan planVolume(const Image& volume, const Mask& missing, Axis axis, const Parameters& parameters) {
    const std::string& asked = parameters.choice("dimensions");
    if (asked != "auto")
        return {asked == "3"};
    const double apart = apparentSpacing(volume, &missing)[static_cast<int>(axis)];
    const std::vector<bool> known = knownSlices(missing, static_cast<int>(axis));
    const auto count = std::count(known.begin(), known.end(), true);
    const bool anyLost = count < std::ssize(known);
    // Groups learn how slices follow each other from those that are known. Without such examples they do
    // worse than interpolation.
    const bool anyPair = std::adjacent_find(known.begin(), known.end(), std::logical_and()) != known.end();
    if (anyLost && !anyPair && (count <= fewSlices || apart > thickSpacing))
        return {false, "no two neighbouring slices are known, so each was restored alone (dimensions=2)"};
    // A lost slice has nothing else to go by, so any likeness helps.
    if (anyLost ? std::isinf(apart) : apart > farthestSlices)
        return {false,
                "neighbouring slices have little in common, so each was restored alone (dimensions=2)"};
    return {true, "neighbouring slices are alike, so they were restored together (dimensions=3)"};
}

} // namespace lacuna::patches
