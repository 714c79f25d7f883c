#include <lacuna/patches/holes/texture.h>

#include <lacuna/imaging/morphology.h>
#include <lacuna/patches/holes/exemplars.h>
#include <lacuna/patches/holes/smooth_fill.h>
#include <lacuna/patches/tiling/regions.h>

#include <cmath>

namespace lacuna::patches {
namespace {

/// The mean size of the steps across and down around each pixel, carried smoothly into the hole.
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
    averageIntoHole(steps, hole, spacing, stop);
    return steps;
}

/// By its values alone, a smooth fill would match smooth patches best. So the match also compares roughness,
/// as two more channels.
Channels withRoughness(const Channels& values, const Mask& hole, const Spacing& spacing,
                       const std::stop_token& stop) {
    const float weight = 3 / std::sqrt(static_cast<float>(values.count()));
    Channels both(values.extent(), values.count() + 2);
    both.paste(values, values.bounds(), {});
    const Channels rough = roughness(values, hole, spacing, stop);
    for (std::size_t i = 0; i < rough.size(); ++i)
        both[values.size() + i] = weight * rough[i];
    return both;
}

void textureArea(Field& field, const Box& area, const Mask& hole, float share, const std::stop_token& stop) {
    const Channels values = field.estimate.cropped(area);
    const Channels copied = copyExemplars(withRoughness(values, hole, field.spacing, stop), hole, stop);
    if (copied.empty())
        return;
    // What the copies lack on the rim is spread smoothly over the hole, which leaves no seam.
    Channels lack = values.copy();
    for (std::size_t i = 0; i < lack.size(); ++i)
        lack[i] -= copied[i];
    fillSmoothly(lack, hole, field.spacing, stop);
    for (int channel = 0; channel < field.channels() && !stop.stop_requested(); ++channel) {
        forVoxels(values.bounds(), [&](Voxel at) {
            if (hole(at) != 0)
                field.estimate(area.low + at, channel) +=
                    share * (copied(at, channel) + lack(at, channel) - values(at, channel));
        });
    }
}

} // namespace

void addTexture(Field& field, Voxel widths, float share, const std::stop_token& stop) {
    // A disc holds a square of two thirds its width, and squares are quick to find.
    const Mask candidates = deepHoles(field.missing, greater(widths * 2 / 3, cube(1)), stop);
    if (candidates.empty())
        return;
    for (const Box& area : findRegions(candidates, widths)) {
        if (stop.stop_requested())
            return;
        const Mask missing = crop(field.missing, area);
        const Mask wide = roundHoles(missing, std::min(widths.x, widths.y));
        if (wide.empty())
            continue;
        // Discs do not reach a hole's corners.
        Mask hole = dilate(wide, widths / 2, widths / 2);
        const Mask solid = deepHoles(missing, {std::min(3, widths.x), std::min(3, widths.y), 1});
        for (std::size_t i = 0; i < hole.size(); ++i)
            hole[i] &= solid[i];
        textureArea(field, area, hole, share, stop);
    }
}

} // namespace lacuna::patches
