#pragma once

#include <lacuna/pipeline/restore.h>

namespace lacuna {

/// See pipeline/series.h, whose other names an earlier program may use for its own.
std::vector<Inputs> inputsOfFrames(const std::vector<ImagePtr>& images, const std::vector<MaskPtr>& masks,
                                   const std::vector<ImagePtr>& references);

/// Restores each frame as restore() would alone, but with one estimate of the noise for all.
/// `monitorOf` may be null, and is called before each frame. Throws Error naming the frame; if a frame's
/// inputs do not fit or nothing in it is observed, before any run.
RestoredFrames restoreFrames(const std::vector<Inputs>& frames, const Recipe& recipe,
                             const std::function<Monitor(int frame)>& monitorOf = {},
                             const std::stop_token& stop = {});

} // namespace lacuna
