#pragma once

#include <lacuna/imaging/noise_estimate.h>

#include <optional>

namespace lacuna::noise {

/// A quick fit takes a few small blocks. It suits the surroundings of one hole, and costs less than its fill.
enum class Effort { Quick, Full };

/// The grain and the level, from blocks that are wholly known. Nothing if those are too few. It does not know
/// of outliers. `range` is that of the known values.
std::optional<NoiseLevel> fitBlocks(const Image& image, const Mask& missing, const Range& range,
                                    Effort effort, const std::stop_token& stop);

} // namespace lacuna::noise
