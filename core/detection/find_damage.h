#pragma once

#include <lacuna/detection/damage_search.h>
#include <lacuna/imaging/image.h>

#include <stop_token>

namespace lacuna {

struct FoundDamage {
    /// The marks with their soft rims.
    Mask mask;
    std::size_t marks = 0;
};

/// Finds dust, hairs, scratches and cracks in a 2-D image. It does not look at the pixels that `missing`
/// marks, which may be null. Throws UsageError if the search is not valid. A cancel leaves marks out.
FoundDamage findDamage(const Image& image, const Mask* missing, const DamageSearch& search,
                       const std::stop_token& stop = {});

/// The size that a search of size 0 takes for a picture.
double usualMarkSize(const Extent& extent);

} // namespace lacuna
