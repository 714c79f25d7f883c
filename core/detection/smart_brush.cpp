#include <lacuna/detection/smart_brush.h>

#include <lacuna/detection/marks.h>

#include <cmath>

namespace lacuna::detection {
namespace {

/// What lies this far behind the likeliest thing under the stroke is part of the picture.
constexpr float oddsBehind = 4.5F;
/// The user has said that there is a mark, so only what has far worse odds than this is passed over.
constexpr float leastOdds = -7;
/// The pieces of one scratch have about one opacity.
constexpr float leastOpacityShare = 0.8F;
constexpr int context = 24;
/// A suspect's own odds are divided by this, before its length under the stroke is added.
constexpr int oddsDivisor = 2;
/// A line goes on beyond the stroke if it has over this many times the crests that lie under it.
constexpr int goingOnRatio = 2;
/// A scale is searched if its widest crest is at most this many brushes wide.
constexpr int widestInBrushes = 2;

struct Choice {
    std::vector<Mark> marks;
    /// The length of the marks that the stroke follows, weighed by how plain they are.
    double evidence = 0;
};

/// Of one tone on one scale.
Choice choose(Suspects suspects, bool dark, const Mask& stroke, const Bytes& picture, int level) {
    std::vector<float> worth;
    std::vector<bool> goesOn;
    for (std::size_t i = 0; i < suspects.chains.size(); ++i) {
        std::vector<int>& members = suspects.chains[i].crests;
        const auto all = static_cast<float>(members.size());
        std::erase_if(members, [&](int member) {
            const Point at = suspects.crests[member].at;
            return stroke((at.x << level) + (1 << level) / 2, (at.y << level) + (1 << level) / 2) == 0;
        });
        const auto inside = static_cast<float>(members.size());
        // A line that only crosses the stroke is not what was meant.
        float& odds = suspects.verdicts[i].odds;
        odds = inside == 0 || odds < leastOdds
                   ? -INFINITY
                   : odds / oddsDivisor + std::log(inside * inside / all * std::sqrt(inside));
        worth.push_back(odds);
        goesOn.push_back(goingOnRatio * inside < all);
    }
    if (worth.empty() || std::isinf(std::ranges::max(worth)))
        return {};
    const auto opacityOf = [&](std::size_t chain) {
        const std::vector<int>& members = suspects.chains[chain].crests;
        float sum = 0;
        for (const int member : members)
            sum += suspects.crests[member].opacity;
        return sum / static_cast<float>(std::max<std::size_t>(members.size(), 1));
    };
    const auto best = static_cast<std::size_t>(std::ranges::max_element(worth) - worth.begin());
    const float usual = opacityOf(best);
    for (std::size_t i = 0; i < worth.size(); ++i) {
        if (opacityOf(i) < leastOpacityShare * usual || (goesOn[i] && !goesOn[best]))
            suspects.verdicts[i].odds = -INFINITY;
    }
    Choice choice;
    for (const float odds : worth)
        choice.evidence += std::exp(odds) * (1 << level);
    std::array<Suspects, 2> tones;
    tones[dark ? 1 : 0] = std::move(suspects);
    choice.marks = outline(tones, std::ranges::max(worth) - oddsBehind, picture, level);
    return choice;
}

} // namespace

Mask markUnder(const Image& image, const Mask& stroke, Point corner, double brushWidth) {
    const Box swept = boxAt({corner.x, corner.y, 0}, sidesOf(stroke.extent()));
    const int margin = context + static_cast<int>(brushWidth);
    const Box area = swept.grown({margin, margin, 0}).within(boxOf(image.extent()));
    Mask allowed(area.extent());
    forVoxels(swept, [&](Voxel at) { allowed(at - area.low) = stroke(at - swept.low); });

    Brightness picture = brightnessOf(image, nullptr, area, Inks::Extremes);
    const Bytes whole = picture.gray;
    Choice best;
    for (int level = 0; level == 0 || (widestCrest << level) <= widestInBrushes * brushWidth; ++level) {
        if (level > 0)
            picture = halved(picture);
        if (picture.gray.empty())
            break;
        std::array<Suspects, 2> tones = findSuspects(picture, {});
        for (const bool dark : {false, true}) {
            Choice choice = choose(std::move(tones[dark ? 1 : 0]), dark, allowed, whole, level);
            if (choice.evidence > best.evidence)
                best = std::move(choice);
        }
    }
    Mask found(area.extent());
    for (const Mark& mark : best.marks)
        paint(found, mark);
    found = crop(found, swept.moved(Voxel() - area.low));
    std::ranges::transform(found.values(), stroke.values(), found.values().begin(), std::bit_and());
    return found;
}

} // namespace lacuna::detection
