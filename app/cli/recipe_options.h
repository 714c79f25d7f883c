#pragma once

#include "app/cli/command.h"

#include <lacuna/pipeline/recipe.h>

namespace lacuna::cli {

std::vector<std::string> solverIds();

/// --slice, --axis, --gray and --range.
Options selectionOptions();
/// --keep, --pattern, --noise and --seed.
Options damageOptions();
/// --find-damage and its settings.
Options searchOptions();
/// --solver, --set, --quality, --denoise, --recipe and --threads.
Options solverOptions();

/// The recipe of --recipe, or the default one, with the other options laid over it. Any damage option turns
/// damage on. It also applies --threads.
Recipe readRecipe(const Arguments& arguments);

} // namespace lacuna::cli
