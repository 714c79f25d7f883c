#pragma once

#include <lacuna/imaging/grid.h>
#include <lacuna/imaging/metadata.h>

#include <cstddef>
#include <span>
#include <string_view>
#include <vector>

namespace lacuna {

enum class SampleType { UInt8, Int8, UInt16, Int16, UInt32, Int32, UInt64, Int64, Float32, Float64 };

std::size_t sampleSize(SampleType type);
bool isFloating(SampleType type);
/// "uint8", "float32" and so on.
std::string_view toString(SampleType type);

/// A picture, matrix or volume, with its samples in the type that its file holds them in, so that
/// untouched samples can be written back bit for bit. Channels are stored one after another, each as a
/// Grid is. An alpha channel, if any, comes after the colour channels and is never rescaled.
class Image {
public:
    Image() = default;
    /// All samples are zero. `channels` is 1 for gray and 3 for RGB.
    Image(Extent extent, SampleType type, int channels = 1, bool hasAlpha = false);
    /// A gray float64 image of these values.
    explicit Image(const Plane& plane);

    const Extent& extent() const { return extent_; }
    int width() const { return extent_.width; }
    int height() const { return extent_.height; }
    SampleType type() const { return type_; }
    /// Colour channels. The alpha channel has this number as its index.
    int channels() const { return channels_; }
    bool hasAlpha() const { return hasAlpha_; }
    int storedChannels() const { return channels_ + (hasAlpha_ ? 1 : 0); }
    bool empty() const { return bytes_.empty(); }

    Metadata& metadata() { return metadata_; }
    const Metadata& metadata() const { return metadata_; }

    /// The stored samples of a channel, in the machine's byte order.
    std::span<std::byte> bytes(int channel);
    std::span<const std::byte> bytes(int channel) const;

    /// The position of a pixel within a channel, for read() and write().
    std::size_t index(int x, int y, int z = 0) const {
        return (static_cast<std::size_t>(z) * extent_.height + y) * extent_.width + x;
    }
    /// Gets the real values of consecutive samples.
    void read(int channel, std::size_t first, std::span<double> values) const;
    /// Stores real values. Integer types round them and clamp them to the type and to metadata().range,
    /// and store NaN as the lowest value. Floating types keep them as they are.
    void write(int channel, std::size_t first, std::span<const double> values);

    double at(int x, int y, int z = 0, int channel = 0) const;
    Plane plane(int channel = 0) const;
    void setPlane(int channel, const Plane& plane);

    /// Whether the layout and every stored bit are the same. Metadata is not compared.
    bool sameSamples(const Image& other) const;

private:
    Extent extent_;
    SampleType type_ = SampleType::UInt8;
    int channels_ = 1;
    bool hasAlpha_ = false;
    Metadata metadata_;
    std::vector<std::byte> bytes_;
};

} // namespace lacuna
