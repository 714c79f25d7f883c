#include "ui/model/storage/project_values.h"

#include <lacuna/imaging/box.h>

#include <QtEndian>

#include <nlohmann/json.hpp>

#include <algorithm>
#include <cmath>
#include <cstring>

namespace lacuna::ui {
namespace {

static_assert(std::endian::native == std::endian::little, "projects store samples in little-endian order");

/// No image that Lacuna reads has more voxels.
constexpr double mostVoxels = 1 << 30;
/// Photographs with larger channels hardly compress, and trying takes seconds.
constexpr std::size_t mostCompressedBytes = 8 << 20;

std::string pack(std::span<const std::byte> bytes, int compression) {
    const QByteArray packed = qCompress(reinterpret_cast<const uchar*>(bytes.data()),
                                        static_cast<qsizetype>(bytes.size()), compression);
    if (packed.isEmpty())
        throw std::bad_alloc();
    return packed.toBase64().toStdString();
}

/// The size is checked against what zlib could make of the data before anything is allocated for it.
QByteArray unpack(Stored value, std::size_t size, const char* part) {
    constexpr std::size_t bestRatio = 1100;
    const std::string_view text = value.text();
    const QByteArray packed = QByteArray::fromBase64(QByteArray::fromRawData(text.data(), std::ssize(text)));
    if (packed.size() < 4 || qFromBigEndian<quint32>(packed.constData()) != size ||
        size / bestRatio > static_cast<std::size_t>(packed.size()))
        refuseDamaged(part);
    QByteArray bytes = qUncompress(packed);
    if (static_cast<std::size_t>(bytes.size()) != size)
        refuseDamaged(part);
    return bytes;
}

Range rangeFromJson(Stored ends) {
    return {ends.at(0).number(), ends.at(1).number()};
}

} // namespace

ProjectJson toJson(const Extent& extent, SampleType type) {
    return {{"size", {extent.width, extent.height, extent.depth}}, {"type", toString(type)}};
}

Extent extentFromJson(Stored object) {
    const Extent extent = extentOf(eachAxis([&](int axis) { return object["size"].at(axis).integer(); }));
    if (std::min({extent.width, extent.height, extent.depth}) < 1 ||
        1.0 * extent.width * extent.height * extent.depth > mostVoxels)
        refuseDamaged("an image's size");
    return extent;
}

SampleType typeFromJson(Stored object) {
    return named(object["type"], SampleType::Float64, "an image's sample type");
}

ProjectJson toJson(const Image& image) {
    const int compression = image.bytes(0).size() > mostCompressedBytes && !image.extent().isVolume() ? 0 : 1;
    const Metadata& metadata = image.metadata();
    ProjectJson object = toJson(image.extent(), image.type());
    for (int channel = 0; channel < image.storedChannels(); ++channel)
        object["channels"].push_back(pack(image.bytes(channel), compression));
    object["slope"] = metadata.slope;
    object["intercept"] = metadata.intercept;
    object["spacing"] = metadata.spacing;
    if (metadata.range)
        object["range"] = {metadata.range->low, metadata.range->high};
    return object;
}

Image imageFromJson(Stored object) {
    const Extent extent = extentFromJson(object);
    const SampleType type = typeFromJson(object);
    const std::vector<Stored> channels = object["channels"].items();
    if (channels.empty() || channels.size() > 4)
        refuseDamaged("a stored image");
    Image image;
    for (int channel = 0; channel < std::ssize(channels); ++channel) {
        const QByteArray bytes =
            unpack(channels[channel], extent.count() * sampleSize(type), "a stored image");
        if (image.empty())
            image = Image(extent, type, channels.size() < 3 ? 1 : 3, channels.size() % 2 == 0);
        std::memcpy(image.bytes(channel).data(), bytes.constData(), bytes.size());
    }
    Metadata& metadata = image.metadata();
    metadata.slope = object["slope"].number();
    metadata.intercept = object["intercept"].number();
    for (int axis = 0; axis < 3; ++axis)
        metadata.spacing.at(axis) = object["spacing"].at(axis).number();
    if (object["range"])
        metadata.range = rangeFromJson(object["range"]);
    const auto isLength = [](double value) { return std::isfinite(value) && value > 0; };
    if (!isLength(std::abs(metadata.slope)) || !std::isfinite(metadata.intercept) ||
        !std::ranges::all_of(metadata.spacing, isLength) ||
        !isLength(metadata.range.value_or(Range()).span()))
        refuseDamaged("a stored image's scale");
    return image;
}

std::string toJson(const Mask& mask) {
    return pack(std::as_bytes(mask.values()), 1);
}

Mask maskFromJson(Stored value, const Extent& extent) {
    const QByteArray bytes = unpack(value, extent.count(), "the mask");
    Mask mask(extent);
    std::ranges::transform(bytes, mask.values().begin(), [](char byte) { return byte != 0; });
    return mask;
}

Recipe recipeFromText(Stored value) {
    if (!value.isText())
        refuseDamaged("a recipe");
    return recipeFromJson(value.text());
}

ProjectJson toJson(const View& view) {
    ProjectJson object{{"cursor", {view.cursor.x, view.cursor.y, view.cursor.z}},
                       {"three_planes", view.threePlanes}};
    if (view.window)
        object["window"] = {view.window->low, view.window->high};
    return object;
}

View viewFromJson(Stored object, const Image& image) {
    const Voxel cursor =
        eachAxis([&](int axis) { return object["cursor"].at(axis).integer(centreOf(image)[axis]); });
    View view{boxOf(image.extent()).nearest(cursor), object["three_planes"].flag()};
    if (const Range window = rangeFromJson(object["window"]);
        std::isnormal(window.span()) && window.span() > 0)
        view.window = window;
    return view;
}

} // namespace lacuna::ui
