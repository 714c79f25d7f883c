#pragma once

#include <string_view>

namespace lacuna {

/// What to look for when dust, hairs, scratches and cracks are to be found.
struct DamageSearch {
    /// How marks differ from the picture under them.
    enum class Tone { Both, Bright, Dark };

    /// From 0, for only the plainest marks, to 1.
    double sensitivity = 0.5;
    /// The width of the widest mark in pixels, or 0 to have it follow from the picture.
    double size = 0;
    Tone tone = Tone::Both;

    bool operator==(const DamageSearch&) const = default;
};

inline constexpr double widestMark = 200;

/// "both", "bright" or "dark". Parsing throws UsageError.
std::string_view toString(DamageSearch::Tone tone);
DamageSearch::Tone parseTone(std::string_view name);

/// "auto", which is 0, or a number of pixels. Throws UsageError.
double parseMarkSize(std::string_view text);

/// Throws UsageError naming the field that is out of range.
void validate(const DamageSearch& search);

} // namespace lacuna
