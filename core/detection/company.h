#pragma once

#include <lacuna/detection/odds.h>

namespace lacuna::detection {

/// All that might be a mark of one tone, on one scale.
struct Suspects {
    std::vector<Crest> crests;
    std::vector<Chain> chains;
    /// One for each chain.
    std::vector<Verdict> verdicts;
};

/// Of the bright marks and of the dark ones, each judged by its own looks.
std::array<Suspects, 2> findSuspects(const Brightness& picture, const std::stop_token& stop);

/// Corrects the odds by the rest of the picture. Damage comes in numbers, all over and mostly in one tone,
/// while a picture's own detail has look-alikes nearby.
void weighCompany(std::array<Suspects, 2>& tones, const Extent& extent);

} // namespace lacuna::detection
