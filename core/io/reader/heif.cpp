#include <lacuna/io/input_file.h>
#include <lacuna/io/reader/decoders.h>
#include <lacuna/io/reader/memory_cap.h>
#include <lacuna/io/samples.h>

#include <fmt/format.h>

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

using Picture = Owned<heif_image, heif_image_release>;
using Codes = Owned<heif_color_profile_nclx, heif_nclx_color_profile_free>;

Picture decode(const heif_image_handle* handle, const Extent& claimed, heif_colorspace space,
               heif_chroma chroma) {
    heif_image* picture = nullptr;
    // The coded picture has a size of its own, which may not be the container's.
    const MemoryCap cap(0, workingBytes + bytesPerPixel * claimed.count());
    check(heif_decode_image(handle, &picture, space, chroma, nullptr));
    return Picture(picture);
}

/// The container's, or else the coded picture's. It may be null.
Codes codesOf(const heif_image_handle* handle, const heif_image* picture) {
    heif_color_profile_nclx* codes = nullptr;
    if (heif_image_handle_get_nclx_color_profile(handle, &codes).code != heif_error_Ok && picture != nullptr)
        heif_image_get_nclx_color_profile(picture, &codes);
    return Codes(codes);
}

/// A row of a plane from 0 to 1, or for a colour difference around 0, at the picture's full size (ITU-T
/// H.273).
std::vector<double> rowOf(const heif_image* picture, heif_channel channel, int y, const Extent& extent,
                          bool isLimited, bool isDifference = false) {
    std::vector<double> row(extent.width);
    if (heif_image_has_channel(picture, channel) == 0)
        return row;
    const int bits = std::clamp(heif_image_get_bits_per_pixel_range(picture, channel), 8, 16);
    const double unit = 1 << (bits - 8);
    const double zero = isDifference ? 128 * unit : isLimited ? 16 * unit : 0;
    const double span = !isLimited ? (1 << bits) - 1 : isDifference ? 224 * unit : 219 * unit;
    const auto place = [](int at, int side, int whole) {
        return std::min(side < whole ? at / 2 : at, side - 1);
    };
    int stride = 0;
    const std::uint8_t* samples = heif_image_get_plane_readonly(picture, channel, &stride);
    samples += std::ptrdiff_t{stride} * place(y, heif_image_get_height(picture, channel), extent.height);
    for (int x = 0, width = heif_image_get_width(picture, channel); x < extent.width; ++x) {
        const int at = place(x, width, extent.width);
        row[x] =
            ((bits > 8 ? reinterpret_cast<const std::uint16_t*>(samples)[at] : samples[at]) - zero) / span;
    }
    return row;
}

/// The shares of red and of blue in the luma.
std::pair<double, double> lumaSharesOf(int matrix) {
    switch (matrix) {
    case heif_matrix_coefficients_ITU_R_BT_709_5:
        return {0.2126, 0.0722};
    case heif_matrix_coefficients_US_FCC_T47:
        return {0.30, 0.11};
    case heif_matrix_coefficients_SMPTE_240M:
        return {0.212, 0.087};
    case heif_matrix_coefficients_ITU_R_BT_2020_2_non_constant_luminance:
        return {0.2627, 0.0593};
    default:
        return {0.299, 0.114};
    }
}

/// libheif widens a limited range for some kinds of picture and not for others, so that is done here. It is
/// empty for a picture of full range.
Image decodeLimited(const heif_image_handle* handle, const Extent& claimed) {
    const bool hasAlpha = heif_image_handle_has_alpha_channel(handle) != 0;
    if (const Codes given = codesOf(handle, nullptr); given && given->full_range_flag != 0)
        return {};
    const Picture picture = decode(handle, claimed, heif_colorspace_undefined, heif_chroma_undefined);
    const Codes codes = codesOf(handle, picture.get());
    if (!codes || codes->full_range_flag != 0 || heif_image_has_channel(picture.get(), heif_channel_Y) == 0)
        return {};
    const Extent extent = checkedExtent(heif_image_get_width(picture.get(), heif_channel_Y),
                                        heif_image_get_height(picture.get(), heif_channel_Y));
    const bool isDeep = heif_image_get_bits_per_pixel_range(picture.get(), heif_channel_Y) > 8;
    const bool isPlain = codes->matrix_coefficients == heif_matrix_coefficients_RGB_GBR &&
                         heif_image_has_channel(picture.get(), heif_channel_Cb) != 0;
    const auto [red, blue] = lumaSharesOf(codes->matrix_coefficients);
    Image image(extent, isDeep ? SampleType::UInt16 : SampleType::UInt8, 3, hasAlpha);
    for (int y = 0; y < extent.height; ++y) {
        std::array rows{rowOf(picture.get(), heif_channel_Cr, y, extent, true, !isPlain),
                        rowOf(picture.get(), heif_channel_Y, y, extent, true),
                        rowOf(picture.get(), heif_channel_Cb, y, extent, true, !isPlain),
                        rowOf(picture.get(), heif_channel_Alpha, y, extent, false)};
        for (int x = 0; x < extent.width && !isPlain; ++x) {
            const double luma = rows[1][x];
            rows[0][x] = luma + 2 * (1 - red) * rows[0][x];
            rows[2][x] = luma + 2 * (1 - blue) * rows[2][x];
            rows[1][x] = (luma - red * rows[0][x] - blue * rows[2][x]) / (1 - red - blue);
        }
        for (int channel = 0; channel < image.storedChannels(); ++channel) {
            for (double& value : rows.at(channel))
                value *= isDeep ? 65535 : 255;
            image.write(channel, image.index(0, y), rows.at(channel));
        }
    }
    if (hasAlpha && heif_image_handle_is_premultiplied_alpha(handle) != 0)
        normalise(image, isDeep ? 16 : 8, true);
    return image;
}

/// Alpha is a coded picture of its own, which early encoders gave a limited range.
void widenAlpha(const heif_image_handle* handle, const Extent& claimed, Image& image) {
    heif_item_id item = 0;
    heif_image_handle* found = nullptr;
    if (!image.hasAlpha() ||
        heif_image_handle_get_list_of_auxiliary_image_IDs(handle, LIBHEIF_AUX_IMAGE_FILTER_OMIT_DEPTH, &item,
                                                          1) != 1 ||
        heif_image_handle_get_auxiliary_image_handle(handle, item, &found).code != heif_error_Ok)
        return;
    const Owned<heif_image_handle, heif_image_handle_release> alpha(found);
    const Codes codes =
        codesOf(found, decode(found, claimed, heif_colorspace_undefined, heif_chroma_undefined).get());
    if (!codes || codes->full_range_flag != 0)
        return;
    const double white = image.type() == SampleType::UInt8 ? 255 : 65535;
    const double unit = image.type() == SampleType::UInt8 ? 1 : white / 255.75;
    Plane values = image.plane(image.channels());
    for (double& value : values.values())
        value = (value / unit - 16) / 219 * white;
    image.setPlane(image.channels(), values);
}

Image decodePixels(const heif_image_handle* handle, const Extent& claimed) {
    const bool hasAlpha = heif_image_handle_has_alpha_channel(handle) != 0;
    const bool isDeep = heif_image_handle_get_luma_bits_per_pixel(handle) > 8;
    const heif_chroma deep =
        hasAlpha ? heif_chroma_interleaved_RRGGBBAA_BE : heif_chroma_interleaved_RRGGBB_BE;
    const heif_chroma plain = hasAlpha ? heif_chroma_interleaved_RGBA : heif_chroma_interleaved_RGB;
    const Picture picture = decode(handle, claimed, heif_colorspace_RGB, isDeep ? deep : plain);
    heif_image* decoded = picture.get();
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

    LoadedImage loaded{decodeLimited(primary, extent)};
    if (loaded.image.empty())
        loaded.image = decodePixels(primary, extent);
    widenAlpha(primary, extent, loaded.image);
    readMetadata(primary, loaded.image.metadata());
    noteColourCodes(primary, loaded);
    if (const int count = heif_context_get_number_of_top_level_images(context.get()); count > 1)
        loaded.notes.push_back(fmt::format("the file holds {} pictures; only the main one is read", count));
    else if (content.compare(8, 4, "avis") == 0 || content.compare(8, 4, "msf1") == 0)
        loaded.notes.push_back("this is an animation; only its still picture is read");
    return loaded;
}

} // namespace lacuna
