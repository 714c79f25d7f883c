#include <lacuna/pipeline/restore_parts.h>

#include <lacuna/imaging/morphology.h>

namespace lacuna {
namespace {

/// How many slices on either side help, beyond those that share a hole with the slice. Each costs as much as
/// the slice itself.
constexpr int helpers = 3;
constexpr int mostOnOneSide = 32;
/// Missing pixels make a hole, and are not just scattered, if they hold a square of this side.
constexpr Voxel holeSides{4, 4, 1};

/// The neighbours on one side, nearest first.
std::vector<Scene> neighboursToward(const Scene& scene, int direction, const std::stop_token& stop) {
    std::vector<Scene> found;
    Mask hole = *scene.missing;
    for (int left = helpers; left > 0 && std::ssize(found) < mostOnOneSide && !stop.stop_requested();) {
        std::optional<Scene> next = scene.neighbour(direction * static_cast<int>(found.size() + 1));
        if (!next)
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

bool haveOneLayout(const Image& a, const Image& b) {
    return a.extent() == b.extent() && a.type() == b.type() && a.storedChannels() == b.storedChannels();
}

} // namespace

Restoration restoreSlice(const Scene& scene, const Method& method, const Monitor& monitor,
                         const std::stop_token& stop) {
    const Image& slice = *scene.damaged;
    const Part alone{slice, *scene.missing,      scene.reference.get(),
                     {},    scene.outside.get(), scene.source.get()};
    std::vector<Scene> slices = neighboursToward(scene, -1, stop);
    const int plane = static_cast<int>(slices.size());
    std::ranges::reverse(slices);
    slices.push_back(scene);
    std::ranges::move(neighboursToward(scene, 1, stop), std::back_inserter(slices));
    // A program may have put another image into the scene.
    if (!std::ranges::all_of(slices,
                             [&](const Scene& other) { return haveOneLayout(*other.damaged, slice); }))
        slices = {scene};

    const Extent extent{slice.width(), slice.height(), static_cast<int>(slices.size())};
    Image slab(extent, slice.type(), slice.channels(), slice.hasAlpha());
    slab.metadata() = slice.metadata();
    Mask missing(extent);
    Mask standIns;
    Mask source(scene.source ? extent : Extent());
    for (int z = 0; z < extent.depth; ++z) {
        for (int channel = 0; channel < slice.storedChannels(); ++channel)
            std::ranges::copy(slices[z].damaged->bytes(channel),
                              &slab.bytes(channel)[z * slice.bytes(0).size()]);
        std::ranges::copy(slices[z].missing->values(), &missing(0, 0, z));
        if (scene.source && slices[z].source)
            std::ranges::copy(slices[z].source->values(), &source(0, 0, z));
        if (slices[z].outside && standIns.empty())
            standIns = Mask(extent);
        if (slices[z].outside)
            std::ranges::copy(slices[z].outside->values(), &standIns(0, 0, z));
    }

    VolumePlan plan = extent.isVolume() ? method.solver.planVolume(slab, missing, Axis::Z, method.parameters)
                                        : VolumePlan();
    // Where the choice was the solver's, it cannot be to restore a slice from nothing.
    if (!plan.threeDimensional && !plan.note.empty() && countMissing(*scene.missing) == scene.missing->size())
        plan = {true,
                "the slice has no known pixel, so it comes from its neighbours, though they differ much"};
    Restoration result = restorePart(plan.threeDimensional ? Part{slab, missing, alone.reference, plane,
                                                                  &standIns, scene.source ? &source : nullptr}
                                                           : alone,
                                     method, monitor, stop);
    if (scene.source && countMissing(plan.threeDimensional ? source : *scene.source) == 0)
        result.notes.emplace_back("the source area lies too far from this slice to be filled from");
    recordPlan(plan, result);
    return result;
}

} // namespace lacuna
