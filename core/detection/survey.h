#pragma once

#include <lacuna/detection/damage_search.h>
#include <lacuna/detection/marks.h>

namespace lacuna::detection {

/// Every mark that a search up to this size and sensitivity could take, so that any such search is then a
/// matter of takes(). A cancel leaves marks out.
std::vector<Mark> survey(const Image& image, const Mask* missing, double size, double sensitivity,
                         const std::stop_token& stop);

/// Whether a search in a picture of this extent takes the mark.
bool takes(const DamageSearch& search, const Extent& extent, const Mark& mark);

} // namespace lacuna::detection
