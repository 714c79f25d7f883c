#include <lacuna/io/input_file.h>
#include <lacuna/io/reader/decoders.h>
#include <lacuna/io/reader/memory_cap.h>
#include <lacuna/io/samples.h>

#include <fmt/core.h>

#include <libheif/heif.h>

// libheif turns, mirrors and crops as the container says. The orientation in EXIF only repeats that.

namespace lacuna {
namespace {

template <class T, auto Release>
using Owned = std::unique_ptr<T, decltype([](T* object) { Release(object); })>;

/// The decoders' threads and tables, and their planes for each pixel.
constexpr std::uint64_t workingBytes = 1 << 30;
constexpr std::uint64_t bytesPerPixel = 64;

void check(const heif_error& error) {
    if (error.code == heif_error_Unsupported_feature || error.code == heif_error_Unsupported_filetype)
        throw Error(fmt::format("the HEIC or AVIF file is of a kind that cannot be decoded here ({})",
                                trimmed(error.message)));
    if (error.code != heif_error_Ok)
        throw Error("the HEIC or AVIF data is truncated or damaged");
}

void readMetadata(const heif_image_handle* handle, Metadata& metadata) {
    metadata.colourProfile.resize(heif_image_handle_get_raw_color_profile_size(handle));
    if (!metadata.colourProfile.empty())
        check(heif_image_handle_get_raw_color_profile(handle, metadata.colourProfile.data()));
    std::vector<heif_item_id> items(heif_image_handle_get_number_of_metadata_blocks(handle, nullptr));
    heif_image_handle_get_list_of_metadata_block_IDs(handle, nullptr, items.data(),
                                                     static_cast<int>(items.size()));
    for (const heif_item_id item : items) {
        std::string block(heif_image_handle_get_metadata_size(handle, item), '\0');
        if (heif_image_handle_get_metadata(handle, item, block.data()).code != heif_error_Ok)
            continue;
        // The first four bytes count those that lie between them and the EXIF data.
        const std::size_t start = std::size_t(4) + numberAt<std::uint32_t>(block, 0, std::endian::big);
        if (heif_image_handle_get_metadata_type(handle, item) == std::string_view("Exif") &&
            start < block.size())
            metadata.carried.setIfAbsent(Carried::Exif, block.substr(block.compare(start, 4, "Exif") == 0
                                                                         ? std::min(start + 6, block.size())
                                                                         : start));
        else if (heif_image_handle_get_metadata_content_type(handle, item) ==
                 std::string_view("application/rdf+xml"))
            metadata.carried.setIfAbsent(Carried::Xmp, block);
    }
}

/// Colours may be described by code numbers, which no format that Lacuna writes takes.
void noteColourCodes(const heif_image_handle* handle, LoadedImage& loaded) {
    heif_color_profile_nclx* found = nullptr;
    if (heif_image_handle_get_nclx_color_profile(handle, &found).code != heif_error_Ok)
        return;
    const Owned<heif_color_profile_nclx, heif_nclx_color_profile_free> codes(found);
    if (codes->transfer_characteristics == heif_transfer_characteristic_ITU_R_BT_2100_0_PQ ||
        codes->transfer_characteristics == heif_transfer_characteristic_ITU_R_BT_2100_0_HLG)
        loaded.notes.push_back("this is an HDR picture; its values are not converted, so it will look flat");
    else if (codes->color_primaries >= heif_color_primaries_ITU_R_BT_2020_2_and_2100_0 &&
             loaded.image.metadata().colourProfile.empty())
        loaded.notes.push_back(
            "the picture has wide-gamut colours but no ICC profile, so it will look duller");
}

/// Brings samples of `bits` bits to the whole range of their type, and undoes a multiplication by alpha.
void normalise(Image& image, int bits, bool isPremultiplied) {
    const double white = (1 << bits) - 1;
    const double fullWhite = image.type() == SampleType::UInt8 ? 255 : 65535;
    std::vector<double> row(image.width());
    std::vector<double> alpha(image.width(), white);
    for (std::size_t first = 0; first < image.extent().count(); first += row.size()) {
        if (isPremultiplied)
            image.read(image.channels(), first, alpha);
        for (int channel = 0; channel < image.storedChannels(); ++channel) {
            image.read(channel, first, row);
            for (std::size_t x = 0; x < row.size(); ++x)
                row[x] *= fullWhite / (channel < image.channels() ? std::max(alpha[x], 1.0) : white);
            image.write(channel, first, row);
        }
    }
}

Image decodePixels(const heif_image_handle* handle, const Extent& claimed) {
    const bool hasAlpha = heif_image_handle_has_alpha_channel(handle) != 0;
    const bool isDeep = heif_image_handle_get_luma_bits_per_pixel(handle) > 8;
    const heif_chroma deep =
        hasAlpha ? heif_chroma_interleaved_RRGGBBAA_BE : heif_chroma_interleaved_RRGGBB_BE;
    const heif_chroma plain = hasAlpha ? heif_chroma_interleaved_RGBA : heif_chroma_interleaved_RGB;
    heif_image* decoded = nullptr;
    {
        // The coded picture has a size of its own, which may not be the container's.
        const MemoryCap cap(0, workingBytes + bytesPerPixel * claimed.count());
        check(heif_decode_image(handle, &decoded, heif_colorspace_RGB, isDeep ? deep : plain, nullptr));
    }
    const Owned<heif_image, heif_image_release> picture(decoded);
    constexpr heif_channel channel = heif_channel_interleaved;
    Image image(
        checkedExtent(heif_image_get_width(decoded, channel), heif_image_get_height(decoded, channel)),
        isDeep ? SampleType::UInt16 : SampleType::UInt8, 3, hasAlpha);
    int stride = 0;
    std::uint8_t* rows = heif_image_get_plane(decoded, channel, &stride);
    for (int y = 0; y < image.height(); ++y, rows += stride) {
        const auto row = std::as_writable_bytes(std::span(rows, image.width() * pixelSize(image)));
        convertByteOrder(row, image.type(), std::endian::big);
        storePixels(image, image.index(0, y), row);
    }
    const bool isPremultiplied = hasAlpha && heif_image_handle_is_premultiplied_alpha(handle) != 0;
    if (isDeep || isPremultiplied)
        normalise(image, std::clamp(heif_image_get_bits_per_pixel_range(decoded, channel), 8, 16),
                  isPremultiplied);
    return image;
}

} // namespace

LoadedImage decodeHeif(const Request& request) {
    const std::string content = InputFile(request.path).rest();
    check(heif_init(nullptr));
    const Owned<heif_context, heif_context_free> context(heif_context_alloc());
    // Lacuna's own limit is the lower, and has the clearer message.
    heif_context_set_maximum_image_size_limit(context.get(), std::numeric_limits<int>::max());
    check(heif_context_read_from_memory_without_copy(context.get(), content.data(), content.size(), nullptr));
    heif_image_handle* primary = nullptr;
    check(heif_context_get_primary_image_handle(context.get(), &primary));
    const Owned<heif_image_handle, heif_image_handle_release> handle(primary);
    const Extent extent =
        checkedExtent(heif_image_handle_get_width(primary), heif_image_handle_get_height(primary));

    LoadedImage loaded{decodePixels(primary, extent)};
    readMetadata(primary, loaded.image.metadata());
    noteColourCodes(primary, loaded);
    if (const int count = heif_context_get_number_of_top_level_images(context.get()); count > 1)
        loaded.notes.push_back(fmt::format("the file holds {} pictures; only the main one is read", count));
    else if (content.compare(8, 4, "avis") == 0 || content.compare(8, 4, "msf1") == 0)
        loaded.notes.push_back("this is an animation; only its still picture is read");
    return loaded;
}

} // namespace lacuna
