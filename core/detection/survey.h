#pragma once

#include <lacuna/detection/find_damage.h>
#include <lacuna/detection/marks.h>

namespace lacuna::detection {

struct Survey {
    /// Every mark that any search could take, so that a search is then a matter of takes().
    std::vector<Mark> marks;
    /// One line for the user on how the picture was searched. It may be empty.
    std::string note;
};

inline constexpr std::string_view tooSmallNote = "the picture is too small to tell damage from detail";

/// `missing` may be null. A cancel leaves marks out.
Survey survey(const Image& image, const Mask* missing, const learned::Progress& progress,
              const std::stop_token& stop);

/// Whether a search in a picture of this extent takes the mark.
bool takes(const DamageSearch& search, const Extent& extent, const Mark& mark);

/// All the marks that it takes.
FoundDamage taken(const Survey& survey, const DamageSearch& search, const Extent& extent);

/// The pixels that may well be damage, at the picture's own scale alone.
Mask likelyDamage(const Image& image, const Mask& missing, const std::stop_token& stop);

} // namespace lacuna::detection
