#include <lacuna/pipeline/recipe.h>

#include <lacuna/pipeline/registry.h>
#include <lacuna/support/error.h>
#include <lacuna/support/names.h>
#include <lacuna/support/text.h>

#include <fmt/format.h>

#include <cmath>

namespace lacuna {
namespace {

constexpr Names<Transparent, 2> transparentNames{"transparent", {"fill", "keep"}};

bool isValidRange(const Range& range) {
    return range.span() > 0 && std::isnormal(range.span());
}

[[noreturn]] void refuseRange(std::string_view text) {
    throw UsageError(
        fmt::format("the range must be LOW:HIGH with LOW below HIGH, such as 0:4095, not '{}'", text));
}

bool isValidSigma(const Denoise& denoise) {
    return denoise.sigma >= 0 && (denoise.inUnits ? std::isfinite(denoise.sigma) : denoise.sigma <= 1);
}

[[noreturn]] void refuseDenoise(std::string_view text) {
    throw UsageError(fmt::format("denoise must be off, auto, a deviation from 0 to 1, or one in the file's "
                                 "units such as 12u, not '{}'",
                                 text));
}

} // namespace

std::string toString(const Denoise& denoise) {
    if (denoise.mode == Denoise::Mode::Sigma)
        return formatNumber(denoise.sigma) + (denoise.inUnits ? "u" : "");
    return denoise.mode == Denoise::Mode::Auto ? "auto" : "off";
}

Denoise parseDenoise(std::string_view text) {
    if (text == "off")
        return {Denoise::Mode::Off};
    if (text == "auto")
        return {Denoise::Mode::Auto};
    const bool marked = text.ends_with('u');
    const double sigma = parseNumber(text.substr(0, text.size() - (marked ? 1 : 0))).value_or(NAN);
    const Denoise denoise{Denoise::Mode::Sigma, sigma, marked || sigma > 1};
    if (!isValidSigma(denoise))
        refuseDenoise(text);
    return denoise;
}

std::string_view toString(Transparent transparent) {
    return transparentNames.of(transparent);
}

Transparent parseTransparent(std::string_view name) {
    return transparentNames.parse(name);
}

std::string toString(const Range& range) {
    return formatNumber(range.low) + ':' + formatNumber(range.high);
}

Range parseRange(std::string_view text) {
    const std::vector<std::string> ends = split(text, ':');
    const Range range{parseNumber(ends.front()).value_or(NAN), parseNumber(ends.back()).value_or(NAN)};
    if (ends.size() != 2 || !isValidRange(range))
        refuseRange(text);
    return range;
}

void validate(const Recipe& recipe) {
    if (recipe.range && !isValidRange(*recipe.range))
        refuseRange(toString(*recipe.range));
    if (recipe.damage)
        validate(*recipe.damage);
    if (recipe.findDamage)
        validate(*recipe.findDamage);
    if (recipe.denoise.mode == Denoise::Mode::Sigma && !isValidSigma(recipe.denoise))
        refuseDenoise(toString(recipe.denoise));
    if (recipe.grow < 0 || recipe.grow > mostGrowth)
        throw UsageError(fmt::format("grow must be from 0 to {}, not {}", mostGrowth, recipe.grow));
    if (recipe.slice && *recipe.slice < 0)
        throw UsageError(fmt::format("slice must be 0 or more, not {}", *recipe.slice));
    resolveParameters(recipe);
}

Parameters resolveParameters(const Recipe& recipe) {
    return resolveParameters(recipe, false);
}

Parameters resolveParameters(const Recipe& recipe, bool forScan) {
    return resolveParameters(solverSpec(recipe.solver), recipe.parameters, recipe.quality, forScan);
}

} // namespace lacuna
