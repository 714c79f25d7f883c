#pragma once

#include <lacuna/detection/evidence.h>

#include <string>

namespace lacuna::detection {

/// Colour film is clear in infrared, and what lies on it is not. So if the image has a scanner's infrared,
/// that decides, and what only the network saw is left to a higher sensitivity. Returns a note if there is
/// infrared.
std::string heedInfrared(const Image& image, Evidence& evidence);

} // namespace lacuna::detection
