#pragma once

#include <lacuna/imaging/image.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <string_view>

// What the readers and writers share: limits, byte order, and rows with their channels side by side.

namespace lacuna {

/// The extent that a header claims. Throws Error if it is empty or past the limits.
Extent checkedExtent(std::int64_t width, std::int64_t height, std::int64_t depth = 1);

/// Throws Error unless 0 <= frame < frames.
void checkFrame(int frame, std::int64_t frames);

/// An image for pixels of one to four samples: gray, gray and alpha, RGB, or RGB and alpha.
Image imageForPixels(const Extent& extent, SampleType type, int samplesPerPixel);

/// Converts samples between `order` and the machine's byte order.
void convertByteOrder(std::span<std::byte> samples, SampleType type, std::endian order);

/// Stores consecutive pixels, from the one at `first`, whose samples lie side by side.
void storePixels(Image& image, std::size_t first, std::span<const std::byte> pixels);
/// The inverse of storePixels.
void fetchPixels(const Image& image, std::size_t first, std::span<std::byte> pixels);
std::size_t pixelSize(const Image& image);

/// The value number `index` in a row of values of `bits` bits each, packed from the highest bit down.
std::uint32_t packedValue(std::span<const std::byte> row, std::size_t index, int bits);

/// The number at `offset`, or zero if the bytes end before it.
template <class T>
T numberAt(std::string_view bytes, std::size_t offset, std::endian order = std::endian::little) {
    std::array<char, sizeof(T)> raw = {};
    if (offset <= bytes.size() && raw.size() <= bytes.size() - offset)
        bytes.copy(raw.data(), raw.size(), offset);
    if (order != std::endian::native)
        std::ranges::reverse(raw);
    return std::bit_cast<T>(raw);
}

/// The inverse of numberAt.
template <class T>
std::string bytesOf(T number, std::endian order = std::endian::little) {
    auto raw = std::bit_cast<std::array<char, sizeof(T)>>(number);
    if (order != std::endian::native)
        std::ranges::reverse(raw);
    return {raw.begin(), raw.end()};
}

/// The float32 image of uint16 samples that hold the bits of half-precision numbers.
Image widenHalves(const Image& halves);

/// Takes the pixel size from a density, if that is positive.
void setDensity(Metadata& metadata, double perMillimetreX, double perMillimetreY);
/// How many pixels along `axis` make up so many millimetres, at most `most`. It is 0 if the size is unknown.
std::uint32_t pixelsPer(double millimetres, const Metadata& metadata, int axis, double most = 2e9);

} // namespace lacuna
