#pragma once

#include <lacuna/imaging/noise_estimate.h>

// A photograph's noise, as the network separates it from the picture.

namespace lacuna::noise {

/// The network's first three outputs are the noise of red, green and blue in this unit, on its scale of 0
/// to 1.
constexpr float networkUnit = 0.02F;

/// The real values of black and white, if the image has samples as a camera's pictures do.
std::optional<Range> photographicRange(const Image& image);

/// Whether neighbouring pixels have nearly unrelated noise. The groups remove that better than the network
/// does. A camera's is coarser, and too uneven for any model.
bool isFine(const NoiseLevel& noise);

/// The model of what the network finds in windows all over a picture that has a photographicRange(). Nothing
/// if too few blocks are whole, and after a cancel.
std::optional<NoiseLevel> fitSeparated(const Image& image, const Mask& missing, const std::stop_token& stop);

} // namespace lacuna::noise
