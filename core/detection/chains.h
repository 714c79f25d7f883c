#pragma once

#include <lacuna/detection/crests.h>

namespace lacuna::detection {

/// Crests of one tone that make up one speck or one line, by their numbers.
struct Chain {
    std::vector<int> crests;
    /// The chains that lie against it but are too unlike it to be joined.
    std::vector<int> touching;
};

/// Joins neighbours that have about the same opacity and direction. The crests are in storage order.
std::vector<Chain> linkCrests(const std::vector<Crest>& crests);

} // namespace lacuna::detection
