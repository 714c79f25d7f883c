#include <lacuna/pipeline/recipe.h>

#include <lacuna/pipeline/json_values.h>
#include <lacuna/pipeline/solvers.h>
#include <lacuna/support/error.h>
#include <lacuna/support/text.h>

#include <fmt/core.h>

#include <algorithm>
#include <limits>

namespace lacuna {
namespace {

constexpr std::string_view formatName = "lacuna-recipe";
constexpr std::uint64_t formatVersion = 2;

/// A JSON object whose faults are reported by key. An absent or null key keeps its default.
class Fields {
public:
    Fields(const Json& object, std::string_view name, const std::vector<std::string>& keys)
        : object_(object) {
        if (!object.is_object())
            throw Error(fmt::format("{} must be a JSON object", name));
        for (const auto& item : object.items()) {
            if (std::ranges::count(keys, item.key()) == 0)
                throw Error(
                    fmt::format("{} has the unknown key '{}'; use {}", name, item.key(), alternatives(keys)));
        }
    }

    const Json* find(const char* key, bool (Json::*hasType)() const noexcept, std::string_view type) const {
        const auto found = object_.find(key);
        if (found == object_.end() || found->is_null())
            return nullptr;
        if (!((*found).*hasType)())
            throw Error(fmt::format("'{}' must be {}, not {}", key, type, found->dump().substr(0, 40)));
        return &*found;
    }

    /// Numbers count as text too, as they do on the command line.
    std::optional<std::string> text(const char* key) const {
        const Json* value = find(key, &Json::is_primitive, "text or a number");
        if (value == nullptr)
            return std::nullopt;
        return value->is_string() ? value->get<std::string>() : value->dump();
    }

    std::optional<std::uint64_t> count(const char* key) const {
        const Json* value = find(key, &Json::is_number_unsigned, "a whole number from 0");
        return value != nullptr ? std::optional(value->get<std::uint64_t>()) : std::nullopt;
    }

    std::optional<int> index(const char* key) const {
        const auto value = count(key);
        if (!value)
            return std::nullopt;
        return static_cast<int>(std::min<std::uint64_t>(*value, std::numeric_limits<int>::max()));
    }

    std::optional<double> number(const char* key) const {
        const Json* value = find(key, &Json::is_number, "a number");
        return value != nullptr ? std::optional(value->get<double>()) : std::nullopt;
    }

private:
    const Json& object_;
};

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
    return (recipe.damage && recipe.damage->cutToRank) || recipe.findDamage ? 2 : 1;
}

ParameterValues readParameters(const Json& object, const Solver& solver) {
    ParameterValues values;
    for (const auto& item : object.items()) {
        const ParameterSpec& spec = findParameter(solver.parameters, item.key(), solver.id);
        const Json& value = item.value();
        values[item.key()] = parseValue(spec, value.is_string() ? value.get<std::string>() : value.dump());
    }
    return values;
}

void checkVersion(const Json& root) {
    if (!root.is_object() || !root.contains("format") || root["format"] != formatName)
        throw Error(fmt::format(R"(not a recipe: it lacks "format": "{}")", formatName));
    if (!root.contains("version") || !root["version"].is_number_unsigned() || root["version"] == 0)
        throw Error("the recipe has no valid version");
    if (root["version"] > formatVersion)
        throw Error(
            fmt::format("the recipe has version {} and needs a newer Lacuna; this one reads up to version {}",
                        root["version"].dump(), formatVersion));
}

Recipe readRecipe(const Json& root) {
    checkVersion(root);
    const Fields fields(root, "the recipe",
                        {"format", "version", "damage", "solver", "quality", "parameters", "denoise", "gray",
                         "axis", "slice", "find_damage"});
    Recipe recipe;
    if (const Json* damage = fields.find("damage", &Json::is_object, "an object"))
        recipe.damage = readDamage(*damage);
    recipe.solver = fields.text("solver").value_or(recipe.solver);
    if (const auto quality = fields.text("quality"))
        recipe.quality = parseQuality(*quality);
    if (const auto denoise = fields.text("denoise"))
        recipe.denoise = parseDenoise(*denoise);
    if (const Json* gray = fields.find("gray", &Json::is_boolean, "true or false"))
        recipe.gray = gray->get<bool>();
    if (const auto axis = fields.text("axis"))
        recipe.axis = parseAxis(*axis);
    recipe.slice = fields.index("slice");
    if (const Json* search = fields.find("find_damage", &Json::is_object, "an object"))
        recipe.findDamage = readSearch(*search);
    validate(recipe);
    // Each is checked alone. Those that clash are refused when they are run, so that the work still opens.
    if (const Json* parameters = fields.find("parameters", &Json::is_object, "an object"))
        recipe.parameters = readParameters(*parameters, findSolver(recipe.solver));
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
    root["solver"] = recipe.solver;
    root["quality"] = toString(recipe.quality);
    root["parameters"] = jsonValues(recipe.parameters);
    root["denoise"] = toString(recipe.denoise);
    root["gray"] = recipe.gray;
    root["axis"] = toString(recipe.axis);
    if (recipe.slice)
        root["slice"] = *recipe.slice;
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
