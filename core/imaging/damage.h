#pragma once

#include <lacuna/imaging/slices.h>

#include <cstdint>
#include <string>
#include <string_view>

namespace lacuna {

/// `None` removes nothing, so that noise can be added alone or with a mask from elsewhere. `Slices`
/// and `Lesions` are whole slices of a volume, and balls.
enum class Pattern { Random, Text, Scratches, Blocks, Lines, None, Slices, Lesions };

/// Variances are on the 0-1 scale of valueRange(). Each kind reads only its own fields.
struct Noise {
    enum class Kind { None, Gaussian, Mixture, Relative, Rician, Grain, Shot };

    Kind kind = Kind::None;
    double variance = 1e-3;       ///< Gaussian, Grain, either part of Rician, and the inliers of Mixture
    double outlierVariance = 0.1; ///< Mixture
    double outlierRate = 0.1;     ///< Mixture: each sample's chance of being an outlier
    double relativeSigma = 0.05;  ///< Relative: the noise's Frobenius norm over the image's
    double width = 1;             ///< Grain: the deviation, in pixels, of the Gaussian that blurs it
    double photons = 100;         ///< Shot: the mean count at white

    bool operator==(const Noise&) const = default;
};

/// Simulated damage. The same values give the same pixels on every machine.
struct Damage {
    Pattern pattern = Pattern::Random;
    double keep = 0.5; ///< The share of pixels that stays observed, above 0 and at most 1.
    Noise noise;
    std::uint64_t seed = 1;
    /// If present, the clean input is first cut to this rank, and that is the reference.
    std::optional<int> cutToRank;

    bool operator==(const Damage&) const = default;
};

/// The names of `--pattern` and the forms of `--noise`. Parsing throws UsageError.
std::string_view toString(Pattern pattern);
Pattern parsePattern(std::string_view name);
std::string toString(const Noise& noise);
Noise parseNoise(std::string_view text);

/// The share to keep when none is given: half for scattered pixels, more for patterns that leave holes.
double usualKeep(Pattern pattern);

/// Throws UsageError naming the field that is out of range.
void validate(const Damage& damage);

/// The mask of a 2-D image. Each `slice` number gives another mask for the same seed.
Mask makeMask(const Extent& extent, const Damage& damage, int slice = 0);

/// Whether the pattern runs through a volume, so that its slices' masks come from makeVolumeMask().
bool spansSlices(Pattern pattern);

/// The mask of such a pattern, for a whole image. Lost slices go across `axis`. Lesions are balls with a
/// radius of 2 to 6 of the finest voxel sides, in the brighter parts. Throws Error for slices of a 2-D image.
Mask makeVolumeMask(const Image& image, const Damage& damage, Axis axis);

/// Adds the noise to a 2-D image. Integer samples are rounded and clipped; floating ones are not.
void addNoise(Image& image, const Damage& damage, int slice = 0);

} // namespace lacuna
