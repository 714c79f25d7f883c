#include <lacuna/pipeline/layout.h>

#include <lacuna/imaging/apparent_spacing.h>
#include <lacuna/imaging/morphology.h>
#include <lacuna/pipeline/diagnosis.h>

#include <cmath>

namespace lacuna {
namespace {

/// Slices that differ as much as pixels this far apart within a slice teach each other nothing.
constexpr double farthestSlices = 6;
/// Lost slices need a known pair if slices are more than this far apart.
constexpr int thickSpacing = 2;
/// Up to this many known slices are too few, unless two are neighbours.
constexpr int fewSlices = 2;
/// How many slices on either side help, beyond those that share a hole with the slice. Each costs as much as
/// the slice itself.
constexpr int helpers = 3;
constexpr int mostOnOneSide = 32;
/// Missing pixels make a hole, and are not just scattered, if they hold a square of this side.
constexpr Voxel holeSides{4, 4, 1};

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

bool haveOneLayout(const Image& a, const Image& b) {
    return a.extent() == b.extent() && a.type() == b.type() && a.storedChannels() == b.storedChannels();
}

/// The neighbours on one side, nearest first.
std::vector<Scene> neighboursToward(const Scene& scene, int direction, const std::stop_token& stop) {
    std::vector<Scene> found;
    Mask hole = *scene.missing;
    for (int left = helpers; left > 0 && std::ssize(found) < mostOnOneSide && !stop.stop_requested();) {
        std::optional<Scene> next = scene.neighbour(direction * static_cast<int>(found.size() + 1));
        // A program may have put another image into the scene.
        if (!next || !haveOneLayout(*next->damaged, *scene.damaged))
            break;
        for (std::size_t i = 0; i < hole.size(); ++i)
            hole[i] &= (*next->missing)[i];
        if (!hole.empty())
            hole = deepHoles(hole, lesser(holeSides, sidesOf(hole.extent())));
        left -= hole.empty() ? 1 : 0;
        found.push_back(std::move(*next));
    }
    return found;
}

/// Null if no slice has such a mask.
MaskPtr stacked(const std::vector<Scene>& slices, MaskPtr Scene::*member, const Extent& extent) {
    if (std::ranges::none_of(slices, [&](const Scene& slice) { return slice.*member != nullptr; }))
        return nullptr;
    Mask all(extent);
    for (int z = 0; z < extent.depth; ++z) {
        if (const MaskPtr& mask = slices[z].*member)
            std::ranges::copy(mask->values(), &all(0, 0, z));
    }
    return std::make_shared<const Mask>(std::move(all));
}

} // namespace

Dimensions chooseDimensions(const Image& volume, const Mask& missing, Axis axis,
                            const Parameters& parameters) {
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

Slab slabAround(const Scene& slice, const std::stop_token& stop) {
    const Image& image = *slice.damaged;
    std::vector<Scene> slices = neighboursToward(slice, -1, stop);
    const int plane = static_cast<int>(slices.size());
    std::ranges::reverse(slices);
    slices.push_back(slice);
    std::ranges::move(neighboursToward(slice, 1, stop), std::back_inserter(slices));

    const Extent extent{image.width(), image.height(), static_cast<int>(slices.size())};
    Image slab(extent, image.type(), image.channels(), image.hasAlpha());
    slab.metadata() = image.metadata();
    for (int z = 0; z < extent.depth; ++z) {
        for (int channel = 0; channel < image.storedChannels(); ++channel)
            std::ranges::copy(slices[z].damaged->bytes(channel),
                              &slab.bytes(channel)[z * image.bytes(0).size()]);
    }
    return {{.damaged = std::make_shared<const Image>(std::move(slab)),
             .missing = stacked(slices, &Scene::missing, extent),
             .reference = slice.reference,
             .source = slice.source ? stacked(slices, &Scene::source, extent) : nullptr,
             .outside = stacked(slices, &Scene::outside, extent),
             .noise = slice.noise},
            plane};
}

Scene sceneOfSlice(const Scene& volume, const Range& range, Axis axis, int index) {
    const Image& image = *volume.damaged;
    const auto cut = [&](const MaskPtr& mask) {
        return mask ? std::make_shared<const Mask>(extractSlice(*mask, image, axis, index)) : nullptr;
    };
    return {.damaged = std::make_shared<const Image>(sliceOnScale(image, range, axis, index)),
            .missing = cut(volume.missing),
            .source = cut(volume.source),
            .outside = cut(volume.outside),
            .noise =
                volume.noise ? std::optional(noiseOfSlice(*volume.noise, image, axis, index)) : std::nullopt};
}

} // namespace lacuna
