#pragma once

#include <lacuna/detection/damage_search.h>
#include <lacuna/imaging/damage.h>
#include <lacuna/imaging/slices.h>
#include <lacuna/solvers/records.h>

#include <optional>
#include <string>
#include <string_view>

namespace lacuna {

struct Denoise {
    enum class Mode {
        Off,   ///< Known pixels come back bit for bit.
        Auto,  ///< The noise level and the outlier rate are estimated from the input.
        Sigma, ///< Gaussian noise of deviation `sigma`, on the 0-1 scale.
    };

    Mode mode = Mode::Off;
    double sigma = 0.02;
    /// Whether `sigma` is in the image's own real values instead.
    bool inUnits = false;

    bool operator==(const Denoise&) const = default;
};

/// "off", "auto" or the number, which ends in "u" if it is in the image's units. One above 1 needs no "u".
/// Parsing throws UsageError.
std::string toString(const Denoise& denoise);
Denoise parseDenoise(std::string_view text);

/// What becomes of transparent pixels: they are taken as missing, or they and the alpha are left alone.
enum class Transparent { Fill, Keep };

/// "fill" or "keep". Parsing throws UsageError.
std::string_view toString(Transparent transparent);
Transparent parseTransparent(std::string_view name);

/// "LOW:HIGH". Parsing throws UsageError.
std::string toString(const Range& range);
Range parseRange(std::string_view text);

inline constexpr int mostGrowth = 100;

/// Everything besides the files that decides a result.
struct Recipe {
    /// If present, the input is a clean image: it is damaged first, and is the reference unless one is given.
    std::optional<Damage> damage;
    std::string solver = "patches";
    Quality quality = Quality::Balanced;
    /// Values that override the solver's defaults and the quality's preset.
    ParameterValues parameters;
    Denoise denoise;
    /// Whether colour is converted to gray first.
    bool gray = false;
    /// A volume's slices go across this axis. All of them are restored, or only `slice`.
    Axis axis = Axis::Z;
    std::optional<int> slice;
    /// The real values that stand for 0 and 1, in place of the image's valueRange().
    std::optional<Range> range;
    Transparent transparent = Transparent::Fill;
    /// If present, the marks that this search finds are missing too.
    std::optional<DamageSearch> findDamage;
    /// Every hole is widened by this many pixels or voxels, up to mostGrowth.
    int grow = 0;
    /// The holes are lesions: their faded rims are taken in, and they are filled as the healthy tissue around
    /// them.
    bool lesions = false;

    bool operator==(const Recipe&) const = default;
};

/// Throws UsageError naming the first value that is unknown or out of range.
void validate(const Recipe& recipe);

/// The value of every parameter of the recipe's solver.
Parameters resolveParameters(const Recipe& recipe);
/// The same, with the preset for a scan if `forScan` is set. See isScan().
Parameters resolveParameters(const Recipe& recipe, bool forScan);

/// Versioned JSON.
std::string toJson(const Recipe& recipe);
/// Throws Error if the text is damaged, comes from a newer release or holds an invalid recipe.
Recipe recipeFromJson(std::string_view text);

} // namespace lacuna

// Programs written against 1.0 and 1.1 got this header from here.
#if __has_include(<lacuna/solvers/solver.h>)
#include <lacuna/solvers/solver.h>
#endif
