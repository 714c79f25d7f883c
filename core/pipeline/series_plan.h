#pragma once

#include <lacuna/pipeline/plan.h>

namespace lacuna {

/// Decides whether several frames are restored together. Throws Error if memory would not do for that.
SeriesPlan planSeries(const Series& series, const Recipe& recipe, const std::stop_token& stop);

} // namespace lacuna
