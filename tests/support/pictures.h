#pragma once

#include <lacuna/imaging/image.h>

#include <cstdint>
#include <filesystem>

namespace lacuna::test {

/// A seeded float64 picture in 0 to 1 with what photographs have: shading, edges and a striped texture.
Image syntheticPicture(int width, int height, std::uint64_t seed = 1);

/// A picture in 0 to 1 stored as full-scale uint8 or uint16, or in a floating type.
Image storedAs(const Image& picture, SampleType type);

/// Each pixel is known with probability `keep`.
Mask randomMask(const Extent& extent, double keep, std::uint64_t seed = 1);

/// The path of a bundled sample, such as "camera.png".
std::filesystem::path samplePath(const std::string& name);

} // namespace lacuna::test
