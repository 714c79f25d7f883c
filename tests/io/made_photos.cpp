#include "tests/io/made_photos.h"

#include "tests/io/made_files.h"

#include <lacuna/io/samples.h>

#include <libheif/heif.h>
#include <webp/encode.h>

#include <memory>

namespace lacuna::test {
namespace {

using namespace std::string_literals;

std::string riffChunk(const std::string& name, const std::string& data) {
    return name + bytesOf<std::uint32_t>(data.size()) + data + std::string(data.size() % 2, '\0');
}

} // namespace

std::string webpFile(const Image& image, const std::map<std::string, std::string>& chunks) {
    std::vector<std::uint8_t> pixels(image.extent().count() * pixelSize(image));
    fetchPixels(image, 0, std::as_writable_bytes(std::span(pixels)));
    std::uint8_t* encoded = nullptr;
    const std::size_t size = (image.hasAlpha() ? WebPEncodeLosslessRGBA : WebPEncodeLosslessRGB)(
        pixels.data(), image.width(), image.height(), image.width() * image.storedChannels(), &encoded);
    std::string file(encoded, encoded + size);
    WebPFree(encoded);
    if (chunks.empty())
        return file;
    const auto chunk = [&](const std::string& name) {
        return chunks.contains(name) ? riffChunk(name, chunks.at(name)) : "";
    };
    const int flags = (chunks.contains("ICCP") ? 32 : 0) | (chunks.contains("EXIF") ? 8 : 0) |
                      (chunks.contains("XMP ") ? 4 : 0);
    const std::string features =
        bytesOf(flags) + bytesOf(image.width() - 1).substr(0, 3) + bytesOf(image.height() - 1).substr(0, 3);
    return riffChunk("RIFF", "WEBP" + riffChunk("VP8X", features) + chunk("ICCP") + file.substr(12) +
                                 chunk("EXIF") + chunk("XMP "));
}

std::string gifPicture(const Point& corner, const Extent& extent, const std::vector<int>& indices,
                       bool isInterlaced) {
    // With a least code size of 7 the codes are bytes, and clearing before each keeps them so.
    std::string codes;
    for (const int index : indices)
        codes += "\x80"s + static_cast<char>(index);
    codes += '\x81';
    return ',' +
           pack<std::uint16_t>({1.0 * corner.x, 1.0 * corner.y, 1.0 * extent.width, 1.0 * extent.height}) +
           pack({isInterlaced ? 64.0 : 0.0, 7, static_cast<double>(codes.size())}) + codes + '\0';
}

std::string gifFile(const Extent& canvas, const std::string& blocks) {
    return "GIF89a" + pack<std::uint16_t>({1.0 * canvas.width, 1.0 * canvas.height}) +
           pack({0x81, 0, 0, 0, 0, 0, 255, 0, 0, 0, 255, 0, 0, 0, 255}) + blocks + ';';
}

std::string heifFile(const Image& image, const Heif& heif) {
    heif_init(nullptr);
    const std::unique_ptr<heif_context, void (*)(heif_context*)> context(heif_context_alloc(),
                                                                         heif_context_free);
    heif_encoder* encoder = nullptr;
    if (heif_context_get_encoder_for_format(
            context.get(), heif.isAvif ? heif_compression_AV1 : heif_compression_HEVC, &encoder)
            .code != heif_error_Ok)
        return {};
    heif_encoder_set_lossy_quality(encoder, 100);
    heif_image* picture = nullptr;
    heif_image_create(image.width(), image.height(), heif_colorspace_RGB,
                      heif.bits > 8 ? heif_chroma_interleaved_RRGGBB_BE : heif_chroma_interleaved_RGB,
                      &picture);
    heif_image_add_plane(picture, heif_channel_interleaved, image.width(), image.height(), heif.bits);
    int stride = 0;
    std::uint8_t* rows = heif_image_get_plane(picture, heif_channel_interleaved, &stride);
    for (int y = 0; y < image.height(); ++y, rows += stride) {
        const auto row = std::as_writable_bytes(std::span(rows, image.width() * pixelSize(image)));
        fetchPixels(image, image.index(0, y), row);
        convertByteOrder(row, image.type(), big);
    }
    if (!heif.profile.empty())
        heif_image_set_raw_color_profile(picture, "prof", heif.profile.data(), heif.profile.size());
    heif_image_handle* handle = nullptr;
    heif_context_encode_image(context.get(), picture, encoder, nullptr, &handle);
    if (!heif.exif.empty())
        heif_context_add_exif_metadata(context.get(), handle, heif.exif.data(),
                                       static_cast<int>(heif.exif.size()));
    if (!heif.xmp.empty())
        heif_context_add_XMP_metadata(context.get(), handle, heif.xmp.data(),
                                      static_cast<int>(heif.xmp.size()));
    std::string file;
    heif_writer writer = {1, [](heif_context*, const void* data, std::size_t size, void* target) {
                              static_cast<std::string*>(target)->append(static_cast<const char*>(data), size);
                              return heif_error{heif_error_Ok, heif_suberror_Unspecified, ""};
                          }};
    heif_context_write(context.get(), &writer, &file);
    heif_image_handle_release(handle);
    heif_image_release(picture);
    heif_encoder_release(encoder);
    return file;
}

} // namespace lacuna::test
