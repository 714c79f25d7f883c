#pragma once

#include <lacuna/pipeline/restore.h>

namespace lacuna {

/// The inputs of each frame of 4-D data. There may be no mask or reference, one for all frames, or one for
/// each. Throws Error for any other number.
std::vector<Inputs> inputsOfFrames(const std::vector<ImagePtr>& images, const std::vector<MaskPtr>& masks,
                                   const std::vector<ImagePtr>& references);

struct RestoredFrames {
    /// A cancel leaves the later frames out.
    std::vector<ImagePtr> images;
    /// The restoration of the first frame that had work to do, with the scores, the time, the notes and the
    /// worst stop reason of all.
    Restoration overall;
};

/// Restores each frame as restore() would alone, but the first decides for all whether the noise is Rician.
/// `monitorOf` may be null, and is called before each frame. Throws Error naming the frame; if a frame's
/// inputs do not fit or nothing in it is observed, before any run.
RestoredFrames restoreFrames(const std::vector<Inputs>& frames, const Recipe& recipe,
                             const std::function<Monitor(int frame)>& monitorOf = {},
                             const std::stop_token& stop = {});

} // namespace lacuna
