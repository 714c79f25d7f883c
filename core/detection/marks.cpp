#include <lacuna/detection/marks.h>

#include <lacuna/imaging/morphology.h>
#include <lacuna/support/parallel.h>

#include <cmath>

namespace lacuna::detection {
namespace {

/// A mark's body is where it has this share of its height. Its rim is the pixels beside those.
constexpr float bodyLevel = 0.45F;
/// On a calm ground a faint halo would show, and a wider hole costs little. There the body goes down to this,
/// and may reach this many pixels further.
constexpr float calmBodyLevel = 0.1F;
constexpr float calmReach = 1.2F;
/// A body that ends at this height leaves no halo to see.
constexpr float faintestHalo = 10;
/// Nor does one that ends at this many times the change in the ground around it.
constexpr int haloOverRing = 3;
/// A mark has the width that this many fifths of its crests stay below.
constexpr int believedFifths = 2;
/// In pixels of its scale: how far a body is sought beyond half its width, and the room that is left for it.
constexpr float bodySlack = 0.6F;
constexpr int bodyRoom = 3;

/// Marks the body within `radius` of a crest. `body` lies at `area` of the picture.
void stamp(const Crest& crest, float radius, bool dark, int scale, const Bytes& picture, const Box& area,
           Mask& body) {
    const float middle = crest.value - crest.contrast - std::abs(crest.step) / 2;
    const float level = std::clamp(std::max(haloOverRing * crest.ring, faintestHalo) / crest.contrast,
                                   calmBodyLevel, bodyLevel);
    radius += calmReach * static_cast<float>(scale) * (bodyLevel - level) / (bodyLevel - calmBodyLevel);
    const int reach = static_cast<int>(radius) + 1;
    const Voxel corner{crest.at.x * scale, crest.at.y * scale, 0};
    forVoxels(boxAt(corner, {scale, scale, 1}).grown({reach, reach, 0}).within(area), [&](Voxel at) {
        const float x = static_cast<float>(2 * (at.x - corner.x) + 1 - scale) / 2;
        const float y = static_cast<float>(2 * (at.y - corner.y) + 1 - scale) / 2;
        const float across = (x * crest.acrossX + y * crest.acrossY) / static_cast<float>(scale);
        const float ground = middle + crest.step * std::clamp(across / 2, -0.5F, 0.5F);
        const auto value = static_cast<float>(dark ? 255 - picture(at) : picture(at));
        if (x * x + y * y <= radius * radius && value >= ground + level * (crest.value - ground))
            body(at - area.low) = 1;
    });
}

/// A crest seems wider where the mark runs into something of its own tone, so the narrower ones are believed.
float widthOf(const Chain& chain, const std::vector<Crest>& crests) {
    std::vector<float> widths;
    for (const int member : chain.crests)
        widths.push_back(crests[member].width);
    const auto believed = widths.begin() + std::ssize(widths) * believedFifths / 5;
    std::ranges::nth_element(widths, believed);
    return *believed;
}

Mark markOf(const Suspects& suspects, std::size_t number, bool dark, const Bytes& picture, int scale) {
    const std::vector<int>& members = suspects.chains[number].crests;
    const float width = widthOf(suspects.chains[number], suspects.crests);
    // What is soft on a coarse scale has a rim as much wider.
    const int rim = (scale + 1) / 2;
    Box area;
    for (const int member : members) {
        const Point at = suspects.crests[member].at;
        area = area.joined(boxAt({at.x * scale, at.y * scale, 0}, {scale, scale, 1}));
    }
    const int margin = static_cast<int>(width / 2 + bodyRoom) * scale + rim;
    area = area.grown({margin, margin, 0}).within(boxOf(picture.extent()));
    Mask body(area.extent());
    for (const int member : members) {
        const Crest& crest = suspects.crests[member];
        const float radius = (std::min(crest.reach, width / 2) + bodySlack) * static_cast<float>(scale);
        stamp(crest, radius, dark, scale, picture, area, body);
    }
    body = dilateRound(std::move(body), rim);

    const Point middle = suspects.crests[members[members.size() / 2]].at;
    Mark mark{.anchor = {middle.x * scale + scale / 2, middle.y * scale + scale / 2},
              .odds = suspects.verdicts[number].odds,
              .width = width * static_cast<float>(scale),
              .dark = dark};
    for (int y = 0; y < body.height(); ++y) {
        forRuns(body.row(y), [&](int x, int length) {
            const Voxel first = area.low + Voxel{x, y, 0};
            mark.runs.push_back({{first.x, first.y}, length});
            mark.bounds = mark.bounds.joined(boxAt(first, {length, 1, 1}));
        });
    }
    return mark;
}

} // namespace

std::vector<Mark> outline(const std::array<Suspects, 2>& tones, float leastOdds, const Bytes& picture,
                          int level) {
    std::vector<std::pair<int, std::size_t>> wanted;
    for (int tone = 0; tone < 2; ++tone) {
        for (std::size_t i = 0; i < tones[tone].verdicts.size(); ++i) {
            if (tones[tone].verdicts[i].odds >= leastOdds)
                wanted.emplace_back(tone, i);
        }
    }
    std::vector<Mark> marks(wanted.size());
    parallelFor(marks.size(), [&](std::size_t i) {
        const auto [tone, number] = wanted[i];
        marks[i] = markOf(tones[tone], number, tone == 1, picture, 1 << level);
    });
    std::erase_if(marks, [](const Mark& mark) { return mark.runs.empty(); });
    return marks;
}

void paint(Mask& mask, const Mark& mark, std::uint8_t value) {
    for (const Run& run : mark.runs)
        std::fill_n(&mask(run.first.x, run.first.y), run.length, value);
}

double shareIn(const Mask& mask, const Mark& mark) {
    std::ptrdiff_t all = 0;
    std::ptrdiff_t inside = 0;
    for (const Run& run : mark.runs) {
        const std::uint8_t* const first = &mask(run.first.x, run.first.y);
        inside += std::count(first, first + run.length, 1);
        all += run.length;
    }
    return static_cast<double>(inside) / static_cast<double>(all);
}

} // namespace lacuna::detection
