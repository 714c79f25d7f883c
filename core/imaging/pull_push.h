#pragma once

#include <lacuna/imaging/grid.h>

namespace lacuna {

/// Gives a picture's NaN pixels a smooth mean of the others around them, by pull-push interpolation on a
/// pyramid. If all are NaN, they get `fallback`.
void pullPush(Grid<float>& plane, float fallback);

} // namespace lacuna
