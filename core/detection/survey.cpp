#include <lacuna/detection/survey.h>

#include <lacuna/detection/find_damage.h>
#include <lacuna/support/error.h>

#include <cmath>

namespace lacuna {
namespace detection {
namespace {

/// A search must be for marks of this many pixels of a halved copy before that copy is looked at.
constexpr int leastOnScale = 5;
/// The finer copy shows a thinner mark better, and a second chance would only double the mistakes.
constexpr float thinnestOnScale = 2.2F;
/// A copy with a shorter side has too little around a mark to judge it by.
constexpr int smallestSide = 24;
/// A mark that lies this much within likelier ones is one of them, seen again.
constexpr double repeatedShare = 0.7;
/// The ends of the sensitivity's range ask for odds of e to this power, for and against.
constexpr float oddsRange = 5;

float leastOddsOf(double sensitivity) {
    return oddsRange * static_cast<float>(1 - 2 * sensitivity);
}

/// Adds those that `taken` and the likelier marks do not hold already. A search that takes a mark takes those
/// too, so which marks there are does not depend on its sensitivity.
void addNew(std::vector<Mark> found, Mask taken, std::vector<Mark>& marks) {
    std::ranges::stable_sort(found, std::greater(), &Mark::odds);
    std::ranges::stable_sort(marks, std::greater(), &Mark::odds);
    const std::size_t earlier = marks.size();
    std::size_t painted = 0;
    for (Mark& mark : found) {
        while (painted < earlier && marks[painted].odds >= mark.odds)
            paint(taken, marks[painted++]);
        if (shareIn(taken, mark) >= repeatedShare)
            continue;
        paint(taken, mark);
        marks.push_back(std::move(mark));
    }
}

} // namespace

std::vector<Mark> survey(const Image& image, const Mask* missing, double size, double sensitivity,
                         const std::stop_token& stop) {
    if (image.extent().isVolume())
        throw Error("damage is found in a picture or in a slice, not in a volume");
    const double usual = usualMarkSize(image.extent());
    Brightness picture = brightnessOf(image, missing, boxOf(image.extent()), Inks::Beyond);
    const Bytes whole = picture.gray;
    // The usual scales compete for a mark. Any coarser one comes after them, so that it changes nothing for a
    // search of the usual size.
    std::vector<std::vector<Mark>> ranks(1);
    for (int level = 0; level == 0 || (leastOnScale << level) <= std::max(size, usual); ++level) {
        if (level > 0)
            picture = halved(picture);
        if (stop.stop_requested() ||
            (level > 0 && std::min(picture.gray.width(), picture.gray.height()) < smallestSide))
            break;
        std::array<Suspects, 2> tones = findSuspects(picture, stop);
        weighCompany(tones, picture.gray.extent());
        const bool beyond = (leastOnScale << level) > usual;
        if (beyond)
            ranks.emplace_back();
        for (Mark& mark : outline(tones, leastOddsOf(sensitivity), whole, level)) {
            if (level > 0 && mark.width < thinnestOnScale * static_cast<float>(1 << level))
                continue;
            mark.width = std::max(mark.width, beyond ? static_cast<float>(leastOnScale << level) : 0);
            ranks.back().push_back(std::move(mark));
        }
    }
    std::vector<Mark> marks;
    for (std::vector<Mark>& found : ranks)
        addNew(std::move(found), missing != nullptr ? *missing : Mask(image.extent()), marks);
    return marks;
}

bool takes(const DamageSearch& search, const Extent& extent, const Mark& mark) {
    return mark.odds >= leastOddsOf(search.sensitivity) &&
           mark.width <= (search.size > 0 ? search.size : usualMarkSize(extent)) &&
           search.tone != (mark.dark ? DamageSearch::Tone::Bright : DamageSearch::Tone::Dark);
}

} // namespace detection

double usualMarkSize(const Extent& extent) {
    // Dust has a size on the print, so it grows with the scan's resolution.
    constexpr double shareOfSide = 1.0 / 45;
    return std::clamp(std::round(shareOfSide * std::sqrt(1.0 * extent.width * extent.height)),
                      1.0 * detection::widestCrest, widestMark);
}

FoundDamage findDamage(const Image& image, const Mask* missing, const DamageSearch& search,
                       const std::stop_token& stop) {
    validate(search);
    FoundDamage found{Mask(image.extent())};
    for (const detection::Mark& mark :
         detection::survey(image, missing, search.size, search.sensitivity, stop)) {
        if (detection::takes(search, image.extent(), mark)) {
            paint(found.mask, mark);
            ++found.marks;
        }
    }
    return found;
}

} // namespace lacuna
