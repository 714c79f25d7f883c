#pragma once

#include <lacuna/pipeline/series.h>

namespace lacuna {

/// Whether most frames have their detail in the same places as the next frame, or as all others together.
bool showOneScene(const Series& series);

} // namespace lacuna
