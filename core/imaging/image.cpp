#include <lacuna/imaging/image.h>

#include <lacuna/imaging/sample_dispatch.h>
#include <lacuna/support/memory.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>
#include <limits>

namespace lacuna {
namespace {

/// The stored values that writing an integer type may produce.
template <class T>
Range storableRange(const Metadata& metadata) {
    // The largest 64-bit integers round up to a double that the type cannot hold.
    const auto top = static_cast<double>(std::numeric_limits<T>::max());
    const Range type{static_cast<double>(std::numeric_limits<T>::lowest()),
                     sizeof(T) == 8 ? std::nextafter(top, 0.0) : top};
    if (!metadata.range)
        return type;
    const auto stored = [&](double real) {
        return std::clamp(std::round((real - metadata.intercept) / metadata.slope), type.low, type.high);
    };
    const double black = stored(metadata.range->low);
    const double white = stored(metadata.range->high);
    return {std::min(black, white), std::max(black, white)};
}

const Metadata unscaled;

} // namespace

std::size_t sampleSize(SampleType type) {
    return withSampleType(type, [](auto sample) { return sizeof sample; });
}

bool isFloating(SampleType type) {
    return type == SampleType::Float32 || type == SampleType::Float64;
}

std::string_view toString(SampleType type) {
    constexpr std::array names = {"uint8", "int8",   "uint16", "int16",   "uint32",
                                  "int32", "uint64", "int64",  "float32", "float64"};
    return names.at(static_cast<std::size_t>(type));
}

Image::Image(Extent extent, SampleType type, int channels, bool hasAlpha)
    : extent_(extent), type_(type), channels_(channels), hasAlpha_(hasAlpha) {
    const std::size_t size = extent.count() * sampleSize(type) * storedChannels();
    constexpr std::size_t worthChecking = 1 << 28;
    if (size > worthChecking)
        requireMemory(static_cast<double>(size), "an image of " + toString(extent));
    bytes_.reserve(size);
    preferHugePages(bytes_.data(), size);
    bytes_.resize(size);
}

Image::Image(const Plane& plane) : Image(plane.extent(), SampleType::Float64) {
    setPlane(0, plane);
}

std::span<std::byte> Image::bytes(int channel) {
    const std::size_t size = extent_.count() * sampleSize(type_);
    return std::span(bytes_).subspan(channel * size, size);
}

std::span<const std::byte> Image::bytes(int channel) const {
    const std::size_t size = extent_.count() * sampleSize(type_);
    return std::span(bytes_).subspan(channel * size, size);
}

void Image::read(int channel, std::size_t first, std::span<double> values) const {
    const Metadata& scale = channel < channels_ ? metadata_ : unscaled;
    withSampleType(type_, [&, slope = scale.slope, intercept = scale.intercept](auto sample) {
        const std::byte* source = bytes(channel).data() + first * sizeof sample;
        for (std::size_t i = 0; i < values.size(); ++i) {
            std::memcpy(&sample, source + i * sizeof sample, sizeof sample);
            values[i] = static_cast<double>(sample) * slope + intercept;
        }
    });
}

void Image::write(int channel, std::size_t first, std::span<const double> values) {
    const Metadata& scale = channel < channels_ ? metadata_ : unscaled;
    withSampleType(type_, [&, slope = scale.slope, intercept = scale.intercept]<class T>(T sample) {
        std::byte* target = bytes(channel).data() + first * sizeof sample;
        Range limits;
        if constexpr (std::is_integral_v<T>)
            limits = storableRange<T>(scale);
        for (std::size_t i = 0; i < values.size(); ++i) {
            double stored = (values[i] - intercept) / slope;
            if constexpr (std::is_integral_v<T>)
                stored = stored > limits.low ? std::rint(std::min(stored, limits.high)) : limits.low;
            sample = static_cast<T>(stored);
            std::memcpy(target + i * sizeof sample, &sample, sizeof sample);
        }
    });
}

double Image::at(int x, int y, int z, int channel) const {
    double value = 0;
    read(channel, index(x, y, z), {&value, 1});
    return value;
}

Plane Image::plane(int channel) const {
    Plane values(extent_);
    read(channel, 0, values.values());
    return values;
}

void Image::setPlane(int channel, const Plane& plane) {
    write(channel, 0, plane.values());
}

bool Image::sameSamples(const Image& other) const {
    return extent_ == other.extent_ && type_ == other.type_ && channels_ == other.channels_ &&
           bytes_ == other.bytes_;
}

} // namespace lacuna
