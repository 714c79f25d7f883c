#include <lacuna/pipeline/recipe.h>

#include <lacuna/pipeline/json_fields.h>
#include <lacuna/pipeline/registry.h>
#include <lacuna/support/error.h>
#include <lacuna/support/text.h>

#include <fmt/format.h>

namespace lacuna {
namespace {

constexpr std::string_view formatName = "lacuna-recipe";
constexpr std::uint64_t formatVersion = 3;

Damage readDamage(const Json& object) {
    const Fields fields(object, "'damage'", {"pattern", "keep", "noise", "seed", "cut_to_rank"});
    Damage damage;
    if (const auto pattern = fields.text("pattern"))
        damage.pattern = parsePattern(*pattern);
    damage.keep = fields.number("keep").value_or(usualKeep(damage.pattern));
    if (const auto noise = fields.text("noise"))
        damage.noise = parseNoise(*noise);
    damage.seed = fields.count("seed").value_or(damage.seed);
    damage.cutToRank = fields.index("cut_to_rank");
    return damage;
}

DamageSearch readSearch(const Json& object) {
    const Fields fields(object, "'find_damage'", {"sensitivity", "size", "tone"});
    DamageSearch search;
    search.sensitivity = fields.number("sensitivity").value_or(search.sensitivity);
    if (fields.text("size") != "auto")
        search.size = fields.number("size").value_or(search.size);
    if (const auto tone = fields.text("tone"))
        search.tone = parseTone(*tone);
    return search;
}

/// The oldest version that holds the recipe, so that older releases open what they can.
std::uint64_t versionFor(const Recipe& recipe) {
    const bool needsSecond = (recipe.damage && recipe.damage->cutToRank) || recipe.findDamage ||
                             recipe.range || recipe.transparent != Transparent::Fill;
    const bool needsThird = recipe.grow > 0 || recipe.lesions || recipe.parameters.contains("frames") ||
                            recipe.denoise.inUnits || recipe.solver == "ppca" ||
                            recipe.parameters.contains("variant") || recipe.parameters.contains("to-limit") ||
                            recipe.parameters.contains("start") ||
                            (recipe.solver == "ts1-s1" && recipe.parameters.contains("lambda"));
    return needsThird ? 3 : needsSecond ? 2 : 1;
}

ParameterValues readParameters(const Json& object, const SolverSpec& solver) {
    ParameterValues values;
    for (const auto& item : object.items()) {
        const ParameterSpec& spec = findParameter(solver.parameters, item.key(), solver.id);
        const Json& value = item.value();
        if (!isUnset(value))
            values[item.key()] =
                parseValue(spec, value.is_string() ? value.get<std::string>() : value.dump());
    }
    return values;
}

void checkVersion(const Json& root) {
    if (!root.is_object() || !root.contains("format") || root["format"] != formatName)
        throw Error(fmt::format(R"(not a recipe: it lacks "format": "{}")", formatName));
    const std::uint64_t version = wholeNumber(root.value("version", Json())).value_or(0);
    if (version == 0)
        throw Error("the recipe has no valid version");
    if (version > formatVersion)
        throw Error(
            fmt::format("the recipe has version {} and needs a newer Lacuna; this one reads up to version {}",
                        version, formatVersion));
}

Recipe readRecipe(const Json& root) {
    checkVersion(root);
    const Fields fields(root, "the recipe",
                        {"format", "version", "damage", "solver", "quality", "parameters", "denoise", "gray",
                         "axis", "slice", "range", "transparent", "find_damage", "grow", "lesions"});
    Recipe recipe;
    if (const Json* damage = fields.object("damage"))
        recipe.damage = readDamage(*damage);
    recipe.solver = fields.text("solver").value_or(recipe.solver);
    if (const auto quality = fields.text("quality"))
        recipe.quality = parseQuality(*quality);
    if (const auto denoise = fields.text("denoise"))
        recipe.denoise = parseDenoise(*denoise == "false" ? "off" : *denoise == "true" ? "auto" : *denoise);
    recipe.gray = fields.get("gray", "true or false", truthOf).value_or(false);
    if (const auto axis = fields.text("axis"))
        recipe.axis = parseAxis(*axis);
    recipe.slice = fields.index("slice");
    recipe.range = fields.get("range", "[LOW, HIGH]", rangeOf);
    if (const auto transparent = fields.text("transparent"))
        recipe.transparent = parseTransparent(*transparent);
    if (const Json* search = fields.object("find_damage"))
        recipe.findDamage = readSearch(*search);
    recipe.grow = fields.index("grow").value_or(0);
    recipe.lesions = fields.get("lesions", "true or false", truthOf).value_or(false);
    validate(recipe);
    // Each is checked alone. Those that clash are refused when they are run, so that the work still opens.
    if (const Json* parameters = fields.object("parameters"))
        recipe.parameters = readParameters(*parameters, solverSpec(recipe.solver));
    return recipe;
}

/// Windows editors and shells save text as UTF-16. Every valid recipe is ASCII, so narrowing loses nothing.
std::string narrowed(std::string_view text) {
    const bool little = text.starts_with("\xff\xfe");
    if (!little && !text.starts_with("\xfe\xff"))
        return std::string(text);
    std::string ascii;
    for (std::size_t i = 2; i + 1 < text.size(); i += 2) {
        const char low = text[little ? i : i + 1];
        const char high = text[little ? i + 1 : i];
        ascii += high == 0 && (low & 0x80) == 0 ? low : '?';
    }
    return ascii;
}

} // namespace

std::string toJson(const Recipe& recipe) {
    Json root = {{"format", formatName}, {"version", versionFor(recipe)}};
    if (const auto& damage = recipe.damage)
        root["damage"] = {{"pattern", toString(damage->pattern)},
                          {"keep", damage->keep},
                          {"noise", toString(damage->noise)},
                          {"seed", damage->seed}};
    if (recipe.damage && recipe.damage->cutToRank)
        root["damage"]["cut_to_rank"] = *recipe.damage->cutToRank;
    if (const auto& search = recipe.findDamage)
        root["find_damage"] = {{"sensitivity", search->sensitivity},
                               {"size", search->size == 0 ? Json("auto") : Json(search->size)},
                               {"tone", toString(search->tone)}};
    if (recipe.grow > 0)
        root["grow"] = recipe.grow;
    if (recipe.lesions)
        root["lesions"] = true;
    root["solver"] = recipe.solver;
    root["quality"] = toString(recipe.quality);
    root["parameters"] = jsonValues(recipe.parameters);
    root["denoise"] = toString(recipe.denoise);
    root["gray"] = recipe.gray;
    root["axis"] = toString(recipe.axis);
    if (recipe.slice)
        root["slice"] = *recipe.slice;
    if (recipe.range)
        root["range"] = {jsonValue(recipe.range->low), jsonValue(recipe.range->high)};
    if (recipe.transparent != Transparent::Fill)
        root["transparent"] = toString(recipe.transparent);
    return root.dump(2) + "\n";
}

Recipe recipeFromJson(std::string_view text) {
    // Printing a value in a message recurses, so nesting that no recipe has is refused while parsing.
    const auto limitDepth = [](int depth, Json::parse_event_t, Json&) {
        if (depth > 8)
            throw Error("not a recipe: it is nested too deeply");
        return true;
    };
    try {
        return readRecipe(Json::parse(narrowed(text), limitDepth, true, true));
    } catch (const Json::exception& error) {
        const std::string_view message = error.what();
        throw Error(fmt::format("not valid JSON: {}", message.substr(message.find("] ") + 2, 160)));
    } catch (const UsageError& error) {
        throw Error(error.what());
    }
}

} // namespace lacuna
