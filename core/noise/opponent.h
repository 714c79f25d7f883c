#pragma once

#include <array>

namespace lacuna {

/// The orthonormal rows that take R, G and B to a brightness and two colour differences.
constexpr std::array<std::array<double, 3>, 3> opponentRows{
    {{0.5773502691896258, 0.5773502691896258, 0.5773502691896258},
     {0.7071067811865475, 0, -0.7071067811865475},
     {0.4082482904638631, -0.8164965809277261, 0.4082482904638631}}};

} // namespace lacuna
