#include "app/cli/recipe_options.h"

#include <lacuna/io/atomic_file.h>
#include <lacuna/pipeline/registry.h>
#include <lacuna/support/parallel.h>
#include <lacuna/support/text.h>

#include <fmt/format.h>

#include <algorithm>
#include <limits>

namespace lacuna::cli {
namespace {

Recipe loadRecipe(const std::string& path) {
    const std::string text = readFile(path);
    try {
        return recipeFromJson(text);
    } catch (const Error& error) {
        throw errorAbout(path, error);
    }
}

void applyDamageOptions(const Arguments& arguments, Recipe& recipe) {
    if (std::ranges::none_of(damageOptions(),
                             [&](const Option& option) { return arguments.has(option.names); }))
        return;
    Damage damage = recipe.damage.value_or(Damage());
    if (const auto pattern = arguments.parsed("--pattern", parsePattern);
        pattern && *pattern != damage.pattern) {
        damage.pattern = *pattern;
        damage.keep = usualKeep(*pattern);
    }
    damage.keep = arguments.number("--keep").value_or(damage.keep);
    arguments.parsed("--keep", [&](const std::string&) {
        validate(damage);
        return true;
    });
    damage.noise = arguments.parsed("--noise", parseNoise).value_or(damage.noise);
    damage.seed = arguments.count("--seed", std::numeric_limits<std::uint64_t>::max()).value_or(damage.seed);
    if (const auto rank = arguments.count("--cut-to-rank"))
        damage.cutToRank = static_cast<int>(*rank);
    validate(damage);
    recipe.damage = damage;
}

void applySearchOptions(const Arguments& arguments, Recipe& recipe) {
    if (arguments.has("--find-damage") && !recipe.findDamage)
        recipe.findDamage.emplace();
    for (const Option& option : searchOptions()) {
        if (arguments.has(option.names) && !recipe.findDamage)
            throw UsageError(fmt::format("{} needs --find-damage", option.names));
    }
    if (!recipe.findDamage)
        return;
    DamageSearch& search = *recipe.findDamage;
    search.sensitivity = arguments.number("--sensitivity").value_or(search.sensitivity);
    search.size = arguments.parsed("--mark-size", parseMarkSize).value_or(search.size);
    search.tone = arguments.parsed("--marks", parseTone).value_or(search.tone);
    validate(search);
}

void applySetting(const std::string& setting, Recipe& recipe) {
    const SolverSpec& solver = solverSpec(recipe.solver);
    try {
        const std::size_t equals = setting.find('=');
        if (equals == std::string::npos)
            throw UsageError(fmt::format("'{}' is not NAME=VALUE", setting));
        const ParameterSpec& spec = findParameter(solver.parameters, setting.substr(0, equals), solver.id);
        recipe.parameters[spec.name] = parseValue(spec, setting.substr(equals + 1));
    } catch (const UsageError& error) {
        throw UsageError(fmt::format("--set: {}", error.what()));
    }
}

} // namespace

Options selectionOptions() {
    return {{"--slice", "N", "Take one slice of a volume, from 0"},
            {"--axis", "x|y|z", "The volume's axis that slices go across (z)"},
            {"--gray", "", "Convert colour to gray"},
            {"--range", "LOW:HIGH", "The values that stand for 0 and 1 in noise levels and scores"}};
}

std::vector<std::string> solverIds() {
    std::vector<std::string> ids;
    for (const SolverSpec& solver : solverSpecs())
        ids.push_back(solver.id);
    return ids;
}

Options damageOptions() {
    std::vector<std::string> patterns;
    for (int pattern = 0; pattern <= static_cast<int>(Pattern::Lesions); ++pattern)
        patterns.emplace_back(toString(static_cast<Pattern>(pattern)));
    return {{"--keep", "RATIO",
             "Damage: the share of pixels to keep (0.5 for random, 0.99 for lesions, otherwise 0.9)"},
            {.names = "--pattern",
             .value = "NAME",
             .help = "Damage: " + alternatives(patterns) + " (random)",
             .words = patterns},
            {"--noise", "MODEL",
             "Damage: gaussian:VAR, rician:VAR, grain:VAR,WIDTH, shot:PHOTONS, gmm:VAR_A,VAR_B,RATE or "
             "relative:SIGMA, on the 0-1 scale"},
            {"--seed", "N", "Damage: the seed of the mask and the noise (1)"},
            {"--cut-to-rank", "R", "Damage: first cut the clean input to this rank, and score against that"}};
}

Options searchOptions() {
    return {
        {"--find-damage", "", "Add the dust, hairs, scratches and cracks that are found to the mask"},
        {"--sensitivity", "S", "Finding: from 0, for only the clearest marks, to 1 (0.5)"},
        {"--mark-size", "PIXELS|auto", "Finding: the width of the widest mark (auto, by the picture's size)"},
        {"--marks", "both|bright|dark", "Finding: the marks to look for (both)"}};
}

Options solverOptions() {
    return {
        {.names = "--solver",
         .value = "ID",
         .help = "The solver; `lacuna-cli solvers` lists them (" + Recipe().solver + ", or ppca for a table)",
         .words = solverIds()},
        {.names = "--set",
         .value = "NAME=VALUE",
         .help = "Set a parameter of the solver",
         .repeatable = true},
        {"--to-limit", "", "Hold the penalty that a paper's solver chose, and go on to a stationary point"},
        {"--quality", "fast|balanced|best", "A preset that --set overrides (balanced)"},
        {"--denoise", "off|auto|SIGMA",
         "Keep known pixels, estimate their noise, or give it on the 0-1 scale or as 12u in the file's "
         "units (off)"},
        {"--recipe", "FILE", "Start from a saved recipe; other options override it"},
        {"--threads", "N", "How many threads to use (0, one for each core)"}};
}

Recipe readRecipe(const Arguments& arguments) {
    setThreadCount(static_cast<int>(arguments.count("--threads", 1024).value_or(0)));
    Recipe recipe = arguments.has("--recipe") ? loadRecipe(*arguments.text("--recipe")) : Recipe();
    applyDamageOptions(arguments, recipe);
    applySearchOptions(arguments, recipe);
    const auto solver = arguments.parsed("--solver", [](const std::string& id) { return solverSpec(id).id; });
    if (solver && *solver != recipe.solver) {
        recipe.solver = *solver;
        recipe.parameters.clear();
    }
    for (const std::string& setting : arguments.all("--set"))
        applySetting(setting, recipe);
    if (arguments.has("--to-limit") && solverSpec(recipe.solver).group != SolverGroup::Papers)
        throw UsageError(fmt::format(
            "--to-limit is for the solvers of the papers, such as npg, and not for {}", recipe.solver));
    if (arguments.has("--to-limit"))
        recipe.parameters["to-limit"] = "on";
    recipe.quality = arguments.parsed("--quality", parseQuality).value_or(recipe.quality);
    recipe.denoise = arguments.parsed("--denoise", parseDenoise).value_or(recipe.denoise);
    recipe.gray = recipe.gray || arguments.has("--gray");
    if (const auto range = arguments.parsed("--range", parseRange))
        recipe.range = range;
    recipe.transparent = arguments.parsed("--transparent", parseTransparent).value_or(recipe.transparent);
    recipe.grow = static_cast<int>(arguments.count("--grow", mostGrowth).value_or(recipe.grow));
    recipe.lesions = recipe.lesions || arguments.has("--lesions");
    recipe.axis = arguments.parsed("--axis", parseAxis).value_or(recipe.axis);
    if (const auto slice = arguments.count("--slice"))
        recipe.slice = static_cast<int>(*slice);
    // Parameters that clash are a fault of the command, whatever the files hold.
    resolveParameters(recipe);
    return recipe;
}

} // namespace lacuna::cli
