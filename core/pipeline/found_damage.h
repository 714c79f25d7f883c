#pragma once

#include <lacuna/learned/network.h>
#include <lacuna/pipeline/scene.h>

namespace lacuna {

/// Adds what the recipe's search finds to the scene's holes, with a note. A volume is searched a slice at a
/// time, as a stack of pictures.
void addFoundDamage(Scene& scene, const Recipe& recipe, const learned::Progress& progress,
                    const std::stop_token& stop);

} // namespace lacuna
