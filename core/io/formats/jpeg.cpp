#include <lacuna/io/formats/aspect.h>
#include <lacuna/io/formats/exif.h>
#include <lacuna/io/formats/formats.h>
#include <lacuna/io/formats/png_chunks.h>
#include <lacuna/io/formats/xmp.h>
#include <lacuna/io/samples.h>

#include <jpeglib.h>

#include <jerror.h>

#include <cstdlib>

namespace lacuna {
namespace {

constexpr double millimetresPerInch = 25.4;
constexpr int metadataMarker = JPEG_APP0 + 1;
constexpr std::string_view xmpPrefix{"http://ns.adobe.com/xap/1.0/\0", 29};
/// PNG's keyword for what JPEG's one kind of text holds.
constexpr const char* commentKeyword = "Comment";

[[noreturn]] void fail(j_common_ptr state) {
    if (state->err->msg_code == JWRN_JPEG_EOF)
        throwTruncated();
    std::array<char, JMSG_LENGTH_MAX> message = {};
    state->err->format_message(state, message.data());
    throw Error(std::string("bad JPEG data: ") + message.data());
}

/// libjpeg only warns of lost data, and fills the rest of the picture with gray.
void failOnLoss(j_common_ptr state, int level) {
    const int code = state->err->msg_code;
    if (level >= 0 || code == JWRN_JFIF_MAJOR || code == JWRN_BOGUS_ICC || code == JWRN_NOT_SEQUENTIAL)
        return;
    if (code != JWRN_EXTRANEOUS_DATA)
        fail(state);
    ++state->err->num_warnings;
}

/// libjpeg's state for reading or writing, whose errors are thrown.
template <class State>
struct Jpeg : State {
    Jpeg() : State() {
        this->err = jpeg_std_error(&errors);
        errors.error_exit = fail;
        errors.emit_message = failOnLoss;
    }
    ~Jpeg() { jpeg_destroy(reinterpret_cast<j_common_ptr>(static_cast<State*>(this))); }
    Jpeg(const Jpeg&) = delete;
    Jpeg& operator=(const Jpeg&) = delete;

    jpeg_error_mgr errors = {};
};

struct Destination : jpeg_destination_mgr {
    explicit Destination(OutputFile& target) : jpeg_destination_mgr(), file(target) {
        init_destination = [](j_compress_ptr state) { of(state).flush(0); };
        empty_output_buffer = [](j_compress_ptr state) -> boolean {
            of(state).flush(bufferSize);
            return TRUE;
        };
        term_destination = [](j_compress_ptr state) {
            of(state).flush(bufferSize - state->dest->free_in_buffer);
        };
    }
    static Destination& of(j_compress_ptr state) { return *static_cast<Destination*>(state->dest); }
    void flush(std::size_t count) {
        file.write(std::as_bytes(std::span(buffer).first(count)));
        next_output_byte = buffer.data();
        free_in_buffer = bufferSize;
    }

    static constexpr std::size_t bufferSize = 1 << 16;
    OutputFile& file;
    std::vector<JOCTET> buffer = std::vector<JOCTET>(bufferSize);
};

/// Turns a row of CMYK into RGB in place. Adobe's programs store the inks inverted.
void inksToRgb(std::vector<JSAMPLE>& row, bool inverted) {
    const auto light = [&](std::size_t index) { return inverted ? row[index] : 255 - row[index]; };
    for (std::size_t x = 0; x < row.size() / 4; ++x) {
        const int black = light(4 * x + 3);
        for (std::size_t channel = 0; channel < 3; ++channel)
            row[3 * x + channel] = static_cast<JSAMPLE>((light(4 * x + channel) * black + 127) / 255);
    }
}

void readMetadata(jpeg_decompress_struct& state, LoadedImage& loaded) {
    Metadata& metadata = loaded.image.metadata();
    if (state.density_unit == 1 || state.density_unit == 2) {
        const double unit = state.density_unit == 1 ? millimetresPerInch : 10;
        setDensity(metadata, state.X_density / unit, state.Y_density / unit);
    } else {
        setAspect(metadata, state.X_density, state.Y_density);
    }
    JOCTET* profile = nullptr;
    unsigned size = 0;
    if (state.out_color_space != JCS_CMYK && jpeg_read_icc_profile(&state, &profile, &size) != 0) {
        const std::unique_ptr<JOCTET, void (*)(void*)> owner(profile, std::free);
        metadata.colourProfile.assign(profile, profile + size);
    }
}

void carryMarkers(const jpeg_decompress_struct& state, Metadata& metadata) {
    for (jpeg_saved_marker_ptr marker = state.marker_list; marker != nullptr; marker = marker->next) {
        const std::string_view data(reinterpret_cast<const char*>(marker->data), marker->data_length);
        if (marker->marker == JPEG_COM)
            carryText({commentKeyword, std::string(data)}, metadata);
        else if (marker->marker == metadataMarker && data.starts_with("Exif") &&
                 data.size() > exifPrefix.size())
            metadata.carried.setIfAbsent(Carried::Exif, data.substr(exifPrefix.size()));
        else if (marker->marker == metadataMarker && data.starts_with(xmpPrefix))
            metadata.carried.setIfAbsent(Carried::Xmp, data.substr(xmpPrefix.size()));
    }
}

void writeMarkers(jpeg_compress_struct& state, const Image& image) {
    const auto write = [&](int marker, std::string_view prefix, const std::string& block, std::size_t most) {
        const std::string data = std::string(prefix).append(block);
        if (!block.empty() && block.size() <= most)
            jpeg_write_marker(&state, marker, reinterpret_cast<const JOCTET*>(data.data()), data.size());
    };
    write(metadataMarker, exifPrefix, exifBlock(lastingExif(image)), mostExifInJpeg);
    write(metadataMarker, xmpPrefix, lastingXmp(image), mostXmpInJpeg);
    for (const auto& [keyword, text] : carriedTexts(image.metadata())) {
        if (keyword == commentKeyword)
            write(JPEG_COM, "", text, mostExifInJpeg);
    }
}

} // namespace

LoadedImage readJpeg(InputFile& file, const ReadOptions&) {
    const std::string content = file.rest();
    Jpeg<jpeg_decompress_struct> state;
    jpeg_create_decompress(&state);
    jpeg_mem_src(&state, reinterpret_cast<const JOCTET*>(content.data()), content.size());
    jpeg_save_markers(&state, metadataMarker, 0xffff);
    jpeg_save_markers(&state, JPEG_COM, 0xffff);
    jpeg_save_markers(&state, JPEG_APP0 + 2, 0xffff);
    try {
        jpeg_read_header(&state, TRUE);
    } catch (const Error&) {
        if (state.image_width > 0 && state.image_height > 0)
            checkedExtent(state.image_width, state.image_height);
        throw;
    }
    const Extent extent = checkedExtent(state.image_width, state.image_height);
    // A Huffman code takes at least a bit for each block of 64 pixels.
    if (state.arith_code == 0 && content.size() < extent.count() / 512)
        throwTruncated();
    const bool isInk = state.out_color_space == JCS_CMYK;
    if (state.out_color_space == JCS_UNKNOWN)
        throw Error("the JPEG file's channels are not gray, colour or CMYK");
    jpeg_start_decompress(&state);

    LoadedImage loaded{Image(extent, SampleType::UInt8, state.output_components == 1 ? 1 : 3)};
    Image& image = loaded.image;
    std::vector<JSAMPLE> row(image.index(0, 1) * state.output_components);
    for (int y = 0; y < extent.height; ++y) {
        JSAMPROW start = row.data();
        jpeg_read_scanlines(&state, &start, 1);
        if (isInk)
            inksToRgb(row, state.saw_Adobe_marker != 0);
        storePixels(image, image.index(0, y),
                    std::as_bytes(std::span(row).first(extent.width * pixelSize(image))));
    }
    readMetadata(state, loaded);
    carryMarkers(state, image.metadata());
    jpeg_finish_decompress(&state);
    if (isInk)
        loaded.notes.emplace_back("CMYK was converted to RGB without a colour profile");
    if (state.errors.num_warnings > 0)
        loaded.notes.emplace_back("the JPEG data holds stray bytes; check that the picture is whole");
    applyOrientation(loaded, exifOrientation(image.metadata().carried.get(Carried::Exif)));
    return loaded;
}

void writeJpeg(OutputFile& file, const Image& image) {
    Destination destination(file);
    Jpeg<jpeg_compress_struct> state;
    jpeg_create_compress(&state);
    state.dest = &destination;
    state.image_width = image.width();
    state.image_height = image.height();
    state.input_components = image.channels();
    state.in_color_space = image.channels() == 1 ? JCS_GRAYSCALE : JCS_RGB;
    jpeg_set_defaults(&state);
    jpeg_set_quality(&state, 95, TRUE);
    // Colour keeps its full resolution.
    state.comp_info[0].h_samp_factor = state.comp_info[0].v_samp_factor = 1;
    const Metadata& metadata = image.metadata();
    if (metadata.spacingInMillimetres) {
        state.density_unit = 1;
        state.X_density = pixelsPer(millimetresPerInch, metadata, 0, 65535);
        state.Y_density = pixelsPer(millimetresPerInch, metadata, 1, 65535);
    } else if (const auto aspect = aspectOf(metadata)) {
        state.X_density = (*aspect)[0];
        state.Y_density = (*aspect)[1];
    }
    jpeg_start_compress(&state, TRUE);
    writeMarkers(state, image);
    if (const std::string& profile = metadata.colourProfile; !profile.empty())
        jpeg_write_icc_profile(&state, reinterpret_cast<const JOCTET*>(profile.data()), profile.size());
    std::vector<JSAMPLE> row(image.width() * pixelSize(image));
    for (int y = 0; y < image.height(); ++y) {
        fetchPixels(image, image.index(0, y), std::as_writable_bytes(std::span(row)));
        JSAMPROW start = row.data();
        jpeg_write_scanlines(&state, &start, 1);
    }
    jpeg_finish_compress(&state);
}

} // namespace lacuna
