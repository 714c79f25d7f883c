#include <lacuna/io/samples.h>

#include <lacuna/imaging/rearrange.h>
#include <lacuna/io/read_stop.h>
#include <lacuna/support/error.h>

#include <fmt/format.h>

#include <cmath>
#include <limits>

namespace lacuna {
namespace {

Walk everyNth(std::size_t count, int step, int first) {
    return {{static_cast<int>(count), 1}, first, {step, 0, 0}};
}

template <std::size_t Size>
void reverseEach(std::span<std::byte> samples) {
    for (std::size_t i = 0; i + Size <= samples.size(); i += Size)
        std::reverse(samples.data() + i, samples.data() + i + Size);
}

float halfToFloat(std::uint16_t bits) {
    const int exponent = bits >> 10 & 31;
    const int fraction = bits & 1023;
    float size =
        std::ldexp(static_cast<float>(fraction + (exponent > 0 ? 1024 : 0)), std::max(exponent, 1) - 25);
    if (exponent == 31)
        size =
            fraction == 0 ? std::numeric_limits<float>::infinity() : std::numeric_limits<float>::quiet_NaN();
    return (bits & 0x8000) != 0 ? -size : size;
}

} // namespace

Extent checkedExtent(std::int64_t width, std::int64_t height, std::int64_t depth) {
    const std::string size =
        fmt::format(fmt::runtime(depth == 1 ? "{}x{}" : "{}x{}x{}"), width, height, depth);
    if (width < 1 || height < 1 || depth < 1)
        throw Error(fmt::format("a size of {} holds no pixels", size));
    const double pixels = static_cast<double>(width) * static_cast<double>(height);
    if (pixels > 1e8)
        throw Error(fmt::format("{} is too large: the limit is 100 megapixels", size));
    if (pixels * static_cast<double>(depth) > 1e9)
        throw Error(fmt::format("{} is too large: the limit is 1 gigavoxel", size));
    return {static_cast<int>(width), static_cast<int>(height), static_cast<int>(depth)};
}

void checkFrame(int frame, std::int64_t frames) {
    if (frame < 0 || frame >= frames)
        throw Error(frames == 1
                        ? fmt::format("there is no frame {}: the data is not 4-D", frame)
                        : fmt::format("there is no frame {}: the frames are 0 to {}", frame, frames - 1));
}

Image imageForPixels(const Extent& extent, SampleType type, int samplesPerPixel) {
    return {extent, type, samplesPerPixel < 3 ? 1 : 3, samplesPerPixel % 2 == 0};
}

void convertByteOrder(std::span<std::byte> samples, SampleType type, std::endian order) {
    const std::size_t size = order == std::endian::native ? 1 : sampleSize(type);
    if (size == 2)
        reverseEach<2>(samples);
    else if (size == 4)
        reverseEach<4>(samples);
    else if (size == 8)
        reverseEach<8>(samples);
}

std::size_t pixelSize(const Image& image) {
    return sampleSize(image.type()) * image.storedChannels();
}

void storePixels(Image& image, std::size_t first, std::span<const std::byte> pixels) {
    // Decoders that work from memory come by here with each row.
    ReadStop::throwIfRequested();
    const std::size_t size = sampleSize(image.type());
    const std::size_t count = pixels.size() / pixelSize(image);
    for (int channel = 0; channel < image.storedChannels(); ++channel)
        copyAlong(pixels.data(), everyNth(count, image.storedChannels(), channel),
                  image.bytes(channel).data() + first * size, everyNth(count, 1, 0), size);
}

void fetchPixels(const Image& image, std::size_t first, std::span<std::byte> pixels) {
    const std::size_t size = sampleSize(image.type());
    const std::size_t count = pixels.size() / pixelSize(image);
    for (int channel = 0; channel < image.storedChannels(); ++channel)
        copyAlong(image.bytes(channel).data() + first * size, everyNth(count, 1, 0), pixels.data(),
                  everyNth(count, image.storedChannels(), channel), size);
}

std::uint32_t packedValue(std::span<const std::byte> row, std::size_t index, int bits) {
    const std::size_t end = (index + 1) * bits;
    std::uint64_t window = 0;
    for (std::size_t byte = index * bits / 8; byte < (end + 7) / 8; ++byte)
        window = window << 8 | std::to_integer<std::uint64_t>(row[byte]);
    return static_cast<std::uint32_t>(window >> (7 - (end + 7) % 8) & ((std::uint64_t(1) << bits) - 1));
}

Image widenHalves(const Image& halves) {
    Image image(halves.extent(), SampleType::Float32, halves.channels(), halves.hasAlpha());
    std::vector<double> row(image.width());
    for (int channel = 0; channel < image.storedChannels(); ++channel) {
        for (std::size_t first = 0; first < image.extent().count(); first += row.size()) {
            halves.read(channel, first, row);
            for (double& value : row)
                value = halfToFloat(static_cast<std::uint16_t>(value));
            image.write(channel, first, row);
        }
    }
    return image;
}

void setDensity(Metadata& metadata, double perMillimetreX, double perMillimetreY) {
    if (perMillimetreX > 0 && perMillimetreY > 0) {
        metadata.spacing = {1 / perMillimetreX, 1 / perMillimetreY, 1};
        metadata.spacingInMillimetres = true;
    }
}

std::uint32_t pixelsPer(double millimetres, const Metadata& metadata, int axis, double most) {
    const double count = std::clamp(millimetres / metadata.spacing.at(axis), 1.0, most);
    return metadata.spacingInMillimetres ? static_cast<std::uint32_t>(std::lround(count)) : 0;
}

} // namespace lacuna
