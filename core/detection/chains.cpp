#include <lacuna/detection/chains.h>

#include <lacuna/support/partition.h>

#include <cmath>

namespace lacuna::detection {
namespace {

/// Crests this near touch. Up to `linkReach`, the ends of a line are joined across a gap, as where it crosses
/// something of its own tone.
constexpr int touchReach = 2;
constexpr int linkReach = 4;
constexpr float opacityGap = 0.25F;
/// The cosines of the sharpest bend, and of the sharpest across a gap.
constexpr float leastAlignment = 0.8F;
constexpr float leastAlignmentInGap = 0.92F;
/// Below the first coherence a crest has no direction to speak of. Above the second it is surely a line's.
constexpr float roundTop = 0.5F;
constexpr float sureLine = 0.6F;
/// How far in pixels one crest may lie beside another's line, and how much wider it may be across a gap.
constexpr float sidestep = 1.3F;
constexpr float sidestepInGap = 1.1F;
constexpr float widthRatio = 1.42F;

int distance(const Crest& a, const Crest& b) {
    return std::max(std::abs(a.at.x - b.at.x), std::abs(a.at.y - b.at.y));
}

bool belongTogether(const Crest& a, const Crest& b) {
    if (std::abs(a.opacity - b.opacity) >= opacityGap)
        return false;
    const float alignment = std::abs(a.acrossX * b.acrossX + a.acrossY * b.acrossY);
    const float coherence = std::min(a.coherence, b.coherence);
    if (distance(a, b) <= 1)
        return alignment > leastAlignment || coherence < roundTop;
    const auto beside = [&](const Crest& line) {
        return std::abs(static_cast<float>(a.at.x - b.at.x) * line.acrossX +
                        static_cast<float>(a.at.y - b.at.y) * line.acrossY);
    };
    const float aside = std::max(beside(a), beside(b));
    if (distance(a, b) <= touchReach)
        return alignment > leastAlignment && aside < sidestep;
    return alignment > leastAlignmentInGap && aside < sidestepInGap && coherence > sureLine &&
           std::max(a.width, b.width) < widthRatio * std::min(a.width, b.width);
}

/// Calls visit(earlier, later) for each pair within reach.
template <class Visit>
void forNeighbours(const std::vector<Crest>& crests, Visit visit) {
    const auto place = [&](int number) { return std::pair(crests[number].at.y, crests[number].at.x); };
    std::array<int, linkReach + 1> firsts{};
    for (int later = 0; later < std::ssize(crests); ++later) {
        const auto [y, x] = place(later);
        for (int up = 0; up <= linkReach; ++up) {
            while (place(firsts[up]) < std::pair(y - up, x - linkReach))
                ++firsts[up];
            for (int other = firsts[up]; other < later && place(other) <= std::pair(y - up, x + linkReach);
                 ++other)
                visit(other, later);
        }
    }
}

} // namespace

std::vector<Chain> linkCrests(const std::vector<Crest>& crests) {
    Partition partition(crests.size());
    forNeighbours(crests, [&](int a, int b) {
        if (belongTogether(crests[a], crests[b]))
            partition.join(a, b);
    });
    std::vector<Chain> chains;
    std::vector<int> chainOf(crests.size());
    for (std::vector<int>& members : partition.sets()) {
        for (const int member : members)
            chainOf[member] = static_cast<int>(chains.size());
        chains.push_back({std::move(members)});
    }
    forNeighbours(crests, [&](int a, int b) {
        std::vector<int>& touching = chains[chainOf[a]].touching;
        if (chainOf[a] == chainOf[b] || distance(crests[a], crests[b]) > touchReach ||
            (!touching.empty() && touching.back() == chainOf[b]))
            return;
        touching.push_back(chainOf[b]);
        chains[chainOf[b]].touching.push_back(chainOf[a]);
    });
    return chains;
}

} // namespace lacuna::detection
