#include <lacuna/patches/holes/texture.h>

#include <lacuna/imaging/gaps.h>
#include <lacuna/imaging/morphology.h>
#include <lacuna/patches/holes/detail.h>
#include <lacuna/patches/holes/exemplars.h>
#include <lacuna/patches/holes/gradients.h>
#include <lacuna/patches/holes/grain.h>
#include <lacuna/patches/holes/smooth_fill.h>
#include <lacuna/patches/tiling/regions.h>

#include <cmath>

namespace lacuna::patches {
namespace {

/// How much more roughness counts in a match than values do. With less, the copies come out too calm.
constexpr float roughnessWeight = 6;
/// It is added to each step, since a flat place has no logarithm.
constexpr float smallestStep = 0.02F;

/// The geometric mean of the steps across and down around each pixel, carried smoothly into the hole. In an
/// arithmetic mean, one edge would pass for texture.
Channels roughness(const Channels& values, const Mask& hole, const Spacing& spacing,
                   const std::stop_token& stop) {
    Channels steps(values.extent(), 2);
    for (int channel = 0; channel < values.count(); ++channel) {
        forVoxels(values.bounds(), [&](Voxel at) {
            steps(at, 0) +=
                std::abs(values(at, channel) - values({std::max(at.x - 1, 0), at.y, at.z}, channel));
            steps(at, 1) +=
                std::abs(values(at, channel) - values({at.x, std::max(at.y - 1, 0), at.z}, channel));
        });
    }
    for (std::size_t i = 0; i < steps.size(); ++i)
        steps[i] = std::log(steps[i] + smallestStep);
    averageIntoHole(steps, hole, spacing, stop);
    for (std::size_t i = 0; i < steps.size(); ++i)
        steps[i] = std::exp(steps[i]);
    return steps;
}

/// By its values alone, a smooth fill would match smooth patches best. So the match also compares roughness,
/// as two more channels.
Channels withRoughness(const Channels& values, const Mask& unmeasured, const Spacing& spacing,
                       const std::stop_token& stop) {
    const auto channels = static_cast<float>(values.count());
    Channels all(values.extent(), values.count() + 2);
    all.paste(values, values.bounds(), {});
    const Channels rough = roughness(values, unmeasured, spacing, stop);
    for (std::size_t i = 0; i < rough.size(); ++i)
        all[values.size() + i] = roughnessWeight / std::sqrt(channels) * rough[i];
    return all;
}

/// The collage with the donor beside it. A barred column keeps a patch from lying in both.
Collage besideDonor(const Collage& own, const Donor& donor, const Spacing& spacing,
                    const std::stop_token& stop) {
    const Box left = own.values.bounds();
    const Box right = donor.values.bounds().moved({left.high.x + 1, 0, 0});
    const Extent extent = left.joined(right).extent();
    Collage both{Channels(extent, own.values.count()), Mask(extent), Mask(extent, 1)};
    both.values.paste(own.values, left, {});
    both.values.paste(withRoughness(donor.values, dilate(donor.barred, {1, 1, 0}, {}), spacing, stop),
                      donor.values.bounds(), right.low);
    forVoxels(left, [&](Voxel at) {
        both.hole(at) = own.hole(at);
        both.barred(at) = own.barred(at);
    });
    forVoxels(right, [&](Voxel at) { both.barred(at) = donor.barred(at - right.low); });
    return both;
}

/// `anew` says that the fill came from surroundings that it should not look like. Otherwise the copies give
/// only their gradients: one that is brighter than the hole's rim would leave a step there, and so a ghost.
void textureArea(Field& field, const Box& area, const Mask& hole, float share, const Donor* donor, bool anew,
                 const Blemishes& blemishesIn, const std::stop_token& stop) {
    Channels values = field.estimate.cropped(area);
    if (anew)
        averageIntoHole(values, hole, field.spacing, stop);
    Collage collage{withRoughness(values, hole, field.spacing, stop), hole,
                    united(blemishesIn(area), field.avoided.empty() ? Mask() : crop(field.avoided, area))};
    if (donor != nullptr)
        collage = besideDonor(collage, *donor, field.spacing, stop);
    collage.cargo = anew ? collage.values.copy() : gradientsOf(collage.values, values.count());
    const Channels found = copyExemplars(std::move(collage), stop);
    if (found.empty())
        return;
    Channels copied(values.extent(), (anew ? 1 : 2) * values.count());
    copied.paste(found, values.bounds(), {});
    const Channels lack =
        anew ? Channels() : lackingDetail(values, integrated(copied, values, hole), hole, stop);
    for (int channel = 0; channel < field.channels() && !stop.stop_requested(); ++channel) {
        forVoxels(values.bounds(), [&](Voxel at) {
            float& value = field.estimate(area.low + at, channel);
            if (hole(at) != 0)
                value += share * (anew ? copied(at, channel) - value : lack(at, channel));
        });
    }
}

/// Whether little of what lies right around the holes may be filled from.
bool liesApart(const Field& field) {
    // The width of what lies right around, and the tenths of it that must be avoided.
    constexpr int ringWidth = 4;
    constexpr int avoidedTenths = 9;
    if (field.avoided.empty())
        return false;
    const Mask ring = dilate(field.missing, cube(ringWidth), cube(ringWidth));
    std::size_t known = 0;
    std::size_t avoided = 0;
    for (std::size_t i = 0; i < ring.size(); ++i) {
        known += ring[i] - field.missing[i];
        avoided += ring[i] & field.avoided[i];
    }
    return 10 * avoided > avoidedTenths * known;
}

} // namespace

void addTexture(Field& field, Voxel patch, float share, const Donor* donor, const Blemishes& blemishesIn,
                const std::stop_token& stop) {
    // Wide is over two patches, and in a picture 19 pixels at the least.
    const Extent& extent = field.missing.extent();
    // A picture's patches count as no smaller than the first, and a wide hole exceeds two by the second.
    constexpr int leastPatch = 8;
    constexpr int extraWidth = 3;
    Voxel widths = greater(patch, cube(extent.isVolume() ? 1 : leastPatch)) * 2 + cube(extraWidth);
    widths.z = std::min(widths.z, extent.depth);
    // Groups cannot reach a source that lies apart, so even narrow holes are copied from it.
    const bool anew = donor != nullptr && liesApart(field);
    // A disc holds a square of two thirds its width, and squares are quick to find.
    const Mask candidates = deepHoles(
        field.missing, anew ? Voxel{solidSide, solidSide, 1} : greater(widths * 2 / 3, cube(1)), stop);
    if (candidates.empty())
        return;
    for (const Box& area : findRegions(candidates, widths)) {
        if (stop.stop_requested())
            return;
        const Mask missing = crop(field.missing, area);
        const Mask wide = anew ? missing : roundHoles(missing, std::min(widths.x, widths.y));
        if (wide.empty())
            continue;
        // Discs do not reach a hole's corners.
        Mask hole = dilate(wide, widths / 2, widths / 2);
        const Mask solid = anew ? missing : deepHoles(missing, {solidSide, solidSide, 1});
        for (std::size_t i = 0; i < hole.size(); ++i)
            hole[i] &= solid[i];
        textureArea(field, area, hole, share, donor, anew, blemishesIn, stop);
    }
}

} // namespace lacuna::patches
