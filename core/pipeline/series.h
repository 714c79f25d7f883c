#pragma once

#include <lacuna/pipeline/scene.h>

namespace lacuna {

/// The unit of data: frames of one extent. A volume is a series of one frame, and a picture is a volume one
/// voxel deep.
using Series = std::vector<Scene>;

/// The inputs of each frame of 4-D data. There may be no mask or reference, one for all frames, or one for
/// each. Throws Error for any other number.
std::vector<Inputs> inputsOfFrames(const std::vector<ImagePtr>& images, const std::vector<MaskPtr>& masks,
                                   const std::vector<ImagePtr>& references);

/// prepareWatched() for each frame. A cancel leaves the later frames out.
Series prepareSeries(const std::vector<Inputs>& frames, const Recipe& recipe,
                     const std::function<void(double)>& onSearch = {}, const std::stop_token& stop = {});

/// Runs `action`. If there are several frames, an error from it names this one.
void aboutFrame(std::size_t frame, std::size_t frames, const std::function<void()>& action);

} // namespace lacuna
