#include <lacuna/lesions/tissue.h>

#include <lacuna/imaging/blur.h>
#include <lacuna/imaging/morphology.h>
#include <lacuna/lesions/levels.h>
#include <lacuna/support/error.h>

#include <cmath>

namespace lacuna::lesions {
namespace {

// In millimetres: how far a rim fades, how far other tissue must go on, the shell whose tissue counts, and
// how far healthy tissue is looked for.
constexpr double rimWidth = 3;
constexpr double otherReach = 4;
constexpr double shellWidth = 7;
constexpr double reach = 16;

struct Peak {
    float level = 0;
    float deviation = 0;
};

/// The densest cluster of some values: the middle of their shortest third, and a deviation from the width of
/// the steeper of its two flanks, since the other runs into the next tissue.
Peak peakOf(std::vector<float> values) {
    // Of a Gaussian, in deviations: the half width of its middle third, and the median distance from its
    // mean.
    constexpr float thirdOfGaussian = 0.43F;
    constexpr float medianOfGaussian = 0.6745F;
    std::ranges::sort(values);
    const std::size_t third = values.size() / 3;
    std::size_t best = 0;
    for (std::size_t first = 0; first + third < values.size(); ++first)
        best = values[first + third] - values[first] < values[best + third] - values[best] ? first : best;
    const std::size_t middle = best + third / 2;
    const float level = values[middle];
    const float flank = std::min(level - values[middle / 2], values[(middle + values.size()) / 2] - level);
    return {level, std::max(std::min((values[best + third] - values[best]) / 2 / thirdOfGaussian,
                                     flank / medianOfGaussian),
                            std::abs(level) / 200)};
}

template <class Test>
Mask where(const Extent& extent, Test test) {
    Mask mask(extent);
    for (std::size_t i = 0; i < mask.size(); ++i)
        mask[i] = test(i) ? 1 : 0;
    return mask;
}

std::vector<float> chosen(const Grid<float>& values, const Mask& mask) {
    std::vector<float> found;
    for (std::size_t i = 0; i < mask.size(); ++i) {
        if (mask[i] != 0 && std::isfinite(values[i]))
            found.push_back(values[i]);
    }
    return found;
}

/// Each voxel less the level of the prevailing tissue there, in deviations of that tissue. The level follows
/// a bias field by mean shift, starting from the peak that all lesions' shells share.
Grid<float> departuresOf(const Grid<float>& values, const Mask& shell, const Mask& beyondRim,
                         const Image& image) {
    constexpr int shifts = 3;
    constexpr double levelWidth = 5;
    constexpr float sameTissue = 2;
    Grid<float> departures = values;
    Grid<float> level(values.extent());
    for (int shift = 0;; ++shift) {
        for (std::size_t i = 0; i < values.size(); ++i)
            departures[i] = values[i] - level[i];
        Peak peak = peakOf(chosen(departures, shell));
        peak.deviation = std::max({peak.deviation, std::abs(level[0]) / 200, 1e-20F});
        for (float& departure : departures.values())
            departure = (departure - peak.level) / peak.deviation;
        if (shift == shifts)
            return departures;
        level = levelOf(
            values,
            where(values.extent(),
                  [&](std::size_t i) { return beyondRim[i] != 0 && std::abs(departures[i]) < sameTissue; }),
            image, levelWidth);
    }
}

/// The voxels near the lesions that belong to another tissue, such as a ventricle or the cortex. Unlike a
/// rim, such tissue goes on far from them. It is followed inwards for as long as it keeps most of its
/// contrast. It starts where the `smooth` departures are plain too, so that no speck of noise leads into a
/// rim.
Mask otherTissueIn(const Grid<float>& departures, const Grid<float>& smooth, const Mask& lesions,
                   const Image& image) {
    const Mask zone = within(lesions, image, otherReach);
    constexpr float plainlyOther = 3;
    constexpr float ownShare = 0.75F;
    const Box whole = boxOf(zone.extent());
    Grid<float> source(zone.extent());
    for (std::size_t i = 0; i < zone.size(); ++i)
        source[i] = zone[i] == 0 && std::min(std::abs(departures[i]), std::abs(smooth[i])) > plainlyOther
                        ? departures[i]
                        : 0;
    for (int step = 0; step <= std::ranges::max(inVoxels(image, otherReach)); ++step) {
        const Grid<float> before = source;
        forVoxels(whole, [&](Voxel at) {
            if (zone(at) == 0 || lesions(at) != 0 || before(at) != 0)
                return;
            forVoxels(boxAt(at).grown(cube(1)).within(whole), [&](Voxel next) {
                const float share = before(next) == 0 ? 0 : departures(at) / before(next);
                if (share > ownShare && std::abs(departures(at)) > plainlyOther)
                    source(at) =
                        std::abs(before(next)) > std::abs(departures(at)) ? before(next) : departures(at);
            });
        });
    }
    return where(zone.extent(), [&](std::size_t i) { return source[i] != 0; });
}

/// `towards` is how far a voxel departs from healthy tissue on its lesion's side. A rim is followed outwards
/// for as long as that keeps falling, and until it has faded to one deviation.
Mask withRims(const Mask& lesions, const Grid<float>& towards, const Image& image) {
    const Box whole = boxOf(lesions.extent());
    Mask holes = lesions;
    for (int step = 0; step <= std::ranges::max(inVoxels(image, rimWidth)); ++step) {
        const Mask before = holes;
        forVoxels(whole, [&](Voxel at) {
            for (int side = 0; side < 6 && holes(at) == 0 && towards(at) > 1; ++side) {
                Voxel inner = at;
                inner[side / 2] += side % 2 == 0 ? 1 : -1;
                if (whole.holds(inner) && before(inner) != 0 &&
                    (lesions(inner) != 0 || towards(inner) > towards(at)))
                    holes(at) = 1;
            }
        });
    }
    return holes;
}

Mask inWhole(const Mask& part, const Box& box, const Extent& extent) {
    Mask whole(extent);
    copyBox(
        box, [&](Voxel at) { return &part(at - box.low); }, [&](Voxel at) { return &whole(at); });
    return whole;
}

} // namespace

Survey survey(const Image& image, const Mask& lesions) {
    // In deviations: how far healthy tissue strays, once it is smoothed.
    constexpr float healthySpread = 2.5;

    // In millimetres.
    constexpr double smoothing = 0.6;
    constexpr double wallWidth = 1;
    if (image.channels() > 1)
        throw Error("lesions are filled in gray scans only; convert the image to gray");
    if (!marksAny(lesions))
        return {lesions, Mask(lesions.extent())};
    const Box box = boxAround(lesions, image, reach);
    const Extent extent = box.extent();
    const Grid<float> values = valuesIn(image, box);
    const Mask core = crop(lesions, box);
    const Mask zone = within(core, image, rimWidth);
    const Mask near = within(core, image, shellWidth);
    // Zeros are where the skull has been stripped.
    const Mask measured =
        where(extent, [&](std::size_t i) { return std::isfinite(values[i]) && values[i] != 0; });
    const Mask beyond = where(extent, [&](std::size_t i) { return zone[i] == 0 && measured[i] != 0; });
    const Mask shell = where(extent, [&](std::size_t i) { return near[i] != 0 && beyond[i] != 0; });
    if (!marksAny(shell))
        throw Error("the lesions have no tissue around them to be filled with");

    const Grid<float> raw = departuresOf(values, shell, beyond, image);
    const Mask outside = where(extent, [&](std::size_t i) { return core[i] == 0 && std::isfinite(raw[i]); });
    const Grid<float> smooth = localMean(raw, weightsOf(outside), inVoxels(image, smoothing));
    // Its wall is a blend that looks like a rim.
    const Mask other = within(otherTissueIn(raw, smooth, core, image), image, wallWidth);
    const Grid<float> lesion = localMean(
        raw, weightsOf(where(extent, [&](std::size_t i) { return core[i] != 0 && measured[i] != 0; })),
        inVoxels(image, rimWidth));
    Grid<float> towards(extent);
    for (std::size_t i = 0; i < towards.size(); ++i) {
        if (zone[i] != 0 && other[i] == 0 && outside[i] != 0 && measured[i] != 0)
            towards[i] = std::isnan(lesion[i]) ? std::abs(smooth[i]) : lesion[i] > 0 ? smooth[i] : -smooth[i];
    }
    const Mask holes = withRims(core, towards, image);
    const Mask healthy =
        where(extent, [&](std::size_t i) { return beyond[i] != 0 && std::abs(smooth[i]) < healthySpread; });
    return {inWhole(holes, box, lesions.extent()), inWhole(healthy, box, lesions.extent())};
}

} // namespace lacuna::lesions
