#pragma once

#include <lacuna/pipeline/series.h>

namespace lacuna {

/// Marks the slices of a series of volumes whose signal has dropped out, as it does when the subject moves
/// during a diffusion scan, and says which they are.
void addDropouts(Series& series, const Recipe& recipe, const std::stop_token& stop);

} // namespace lacuna
