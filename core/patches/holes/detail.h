#pragma once

#include <lacuna/patches/field.h>

namespace lacuna::patches {

/// What to add to `smooth` within the hole so that it has the detail of `copied`. On each scale, detail is
/// taken only where `smooth` has less of it, so its edges stay as they are, and so does all that is coarse.
Channels lackingDetail(const Channels& smooth, const Channels& copied, const Mask& hole,
                       const std::stop_token& stop);

} // namespace lacuna::patches
