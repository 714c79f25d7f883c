#include <lacuna/detection/damage_search.h>

#include <lacuna/support/names.h>

#include <fmt/format.h>

namespace lacuna {
namespace {

constexpr Names<DamageSearch::Tone, 3> tones{"the tone of marks", {"both", "bright", "dark"}};

} // namespace

std::string_view toString(DamageSearch::Tone tone) {
    return tones.of(tone);
}

DamageSearch::Tone parseTone(std::string_view name) {
    return tones.parse(name);
}

double parseMarkSize(std::string_view text) {
    const std::optional<double> size = text == "auto" ? 0 : parseNumber(text);
    if (!size)
        throw UsageError(fmt::format("the size of marks must be auto or a number of pixels, not '{}'", text));
    validate({.size = *size});
    return *size;
}

void validate(const DamageSearch& search) {
    if (!(search.sensitivity >= 0 && search.sensitivity <= 1))
        throw UsageError(fmt::format("sensitivity must be from 0 to 1, not {}", search.sensitivity));
    if (search.size != 0 && !(search.size >= 1 && search.size <= widestMark))
        throw UsageError(fmt::format("the size of marks must be auto, or from 1 to {} pixels, not {}",
                                     widestMark, search.size));
}

} // namespace lacuna
