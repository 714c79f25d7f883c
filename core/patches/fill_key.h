#pragma once

#include <lacuna/patches/region.h>

namespace lacuna::patches {

/// All that a site's fill depends on, so that equal keys mean equal fills: the mask that it sees, and a hash
/// of the parameters, the known samples and the source area.
FillCache::Key fillKeyOf(const Task& task, const Site& site, const Blocks& blocks);

} // namespace lacuna::patches
