#pragma once

#include <array>

// What the writer of MATLAB files shares with their decoder in reader/.

namespace lacuna {

/// MATLAB's codes for the class of an array, in the order of SampleType.
constexpr std::array<int, 10> matlabClasses = {9, 8, 11, 10, 13, 12, 15, 14, 7, 6};

} // namespace lacuna
