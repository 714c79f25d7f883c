#include <lacuna/detection/chains.h>

#include <lacuna/support/partition.h>

#include <cmath>

namespace lacuna::detection {
namespace {

/// A line may lack one pixel, as where it crosses an edge.
constexpr int linkReach = 2;
constexpr float opacityGap = 0.25F;
/// The cosine of the sharpest bend.
constexpr float leastAlignment = 0.8F;
/// Below this coherence a crest has no direction to speak of.
constexpr float roundTop = 0.5F;

bool belongTogether(const Crest& a, const Crest& b) {
    if (std::abs(a.opacity - b.opacity) >= opacityGap)
        return false;
    const bool adjacent = std::abs(a.at.x - b.at.x) <= 1 && std::abs(a.at.y - b.at.y) <= 1;
    return std::abs(a.acrossX * b.acrossX + a.acrossY * b.acrossY) > leastAlignment ||
           (adjacent && std::min(a.coherence, b.coherence) < roundTop);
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
        if (chainOf[a] == chainOf[b] || (!touching.empty() && touching.back() == chainOf[b]))
            return;
        touching.push_back(chainOf[b]);
        chains[chainOf[b]].touching.push_back(chainOf[a]);
    });
    return chains;
}

} // namespace lacuna::detection
