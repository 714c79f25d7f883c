#pragma once

#include <lacuna/pipeline/restore.h>

// Not installed: the two halves of restore(). Neither scores its result.

namespace lacuna {

/// `reference` may be null, and is used only for the trace.
Restoration restorePicture(const Image& image, const Mask& missing, const Image* reference,
                           const Recipe& recipe, const Monitor& monitor, const std::stop_token& stop);

Restoration restoreVolume(const Scene& scene, const Recipe& recipe, const Monitor& monitor,
                          const std::stop_token& stop);

} // namespace lacuna
