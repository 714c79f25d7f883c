#include <lacuna/detection/survey.h>

#include <lacuna/detection/infrared.h>
#include <lacuna/detection/scratches.h>
#include <lacuna/imaging/morphology.h>
#include <lacuna/support/error.h>

#include <cmath>

namespace lacuna {
namespace detection {
namespace {

/// A picture with a shorter side has too little around a mark to judge it by.
constexpr int smallestSide = 24;
/// Hysteresis: a mark runs as far as its pixels have the first odds, and is taken by its plainest place. What
/// has only the second can be had with a high sensitivity, or with a click.
constexpr float plainOutline = -0.25F;
constexpr float faintOutline = -2.5F;
/// The odds that the usual sensitivity asks for, and the lowest.
constexpr float usualOdds = 0.5F;
constexpr float strictestOdds = 5;

float leastOddsOf(double sensitivity) {
    return std::lerp(usualOdds, sensitivity < 0.5 ? strictestOdds : faintOutline,
                     static_cast<float>(std::abs(2 * sensitivity - 1)));
}

} // namespace

Survey survey(const Image& image, const Mask* missing, const learned::Progress& progress,
              const std::stop_token& stop) {
    if (image.extent().isVolume())
        throw Error("damage is found in a picture or in a slice, not in a volume");
    if (std::min(image.width(), image.height()) < smallestSide)
        return {.note = std::string(tooSmallNote)};
    const Photo photo = photoOf(image, missing, boxOf(image.extent()));
    Evidence evidence = evidenceIn(photo, halvingsFor(image.extent()), progress, stop);
    if (stop.stop_requested())
        return {};
    completeScratches(evidence, photo);
    Survey found{.note = heedInfrared(image, evidence)};
    Mask claimed = missing != nullptr ? *missing : Mask(image.extent());
    found.marks = outline(evidence, photo, plainOutline, claimed);
    // Around a plain mark the odds fall off, which is no further mark.
    claimed = dilateRound(std::move(claimed), 2);
    std::ranges::move(outline(evidence, photo, faintOutline, claimed), std::back_inserter(found.marks));
    return found;
}

bool takes(const DamageSearch& search, const Extent& extent, const Mark& mark) {
    return mark.odds >= leastOddsOf(search.sensitivity) &&
           mark.width <= (search.size > 0 ? search.size : usualMarkSize(extent)) &&
           search.tone != (mark.dark ? DamageSearch::Tone::Bright : DamageSearch::Tone::Dark);
}

FoundDamage taken(const Survey& survey, const DamageSearch& search, const Extent& extent) {
    FoundDamage found{Mask(extent)};
    for (const Mark& mark : survey.marks) {
        if (takes(search, extent, mark)) {
            paint(found.mask, mark);
            ++found.marks;
        }
    }
    return found;
}

Mask likelyDamage(const Image& image, const Mask& missing, const std::stop_token& stop) {
    const Evidence evidence = evidenceIn(photoOf(image, &missing, boxOf(image.extent())), 0, {}, stop);
    Mask likely(image.extent());
    std::ranges::transform(evidence.reach.values(), &likely[0],
                           [](std::uint8_t odds) { return oddsOf(odds) > 0; });
    return likely;
}

} // namespace detection

double usualMarkSize(const Extent& extent) {
    // A flake has a size on the print, so it grows with the scan's resolution.
    constexpr double shareOfSide = 1.0 / 15;
    constexpr double least = 8;
    return std::clamp(std::round(shareOfSide * std::sqrt(1.0 * extent.width * extent.height)), least,
                      widestMark);
}

FoundDamage findDamage(const Image& image, const Mask* missing, const DamageSearch& search,
                       const std::stop_token& stop) {
    validate(search);
    return detection::taken(detection::survey(image, missing, {}, stop), search, image.extent());
}

} // namespace lacuna
