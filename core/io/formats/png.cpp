#include <lacuna/io/deflate.h>
#include <lacuna/io/formats/aspect.h>
#include <lacuna/io/formats/exif.h>
#include <lacuna/io/formats/formats.h>
#include <lacuna/io/formats/png_chunks.h>
#include <lacuna/io/samples.h>

#include <png.h>

namespace lacuna {
namespace {

/// libpng's state, whose errors are thrown.
struct Png {
    explicit Png(bool forWriting) : writes(forWriting) {
        const auto fail = [](png_structp, png_const_charp message) {
            throw Error(std::string("bad PNG data: ") + message);
        };
        const auto ignore = [](png_structp, png_const_charp) {};
        png = (writes ? png_create_write_struct : png_create_read_struct)(PNG_LIBPNG_VER_STRING, nullptr,
                                                                          fail, ignore);
        info = png_create_info_struct(png);
        if (info == nullptr)
            throw std::bad_alloc();
        png_set_user_limits(png, PNG_UINT_31_MAX, PNG_UINT_31_MAX);
        png_set_benign_errors(png, 1);
    }
    ~Png() {
        if (writes)
            png_destroy_write_struct(&png, &info);
        else
            png_destroy_read_struct(&png, &info, nullptr);
    }
    Png(const Png&) = delete;
    Png& operator=(const Png&) = delete;

    bool writes;
    png_structp png = nullptr;
    png_infop info = nullptr;
};

png_bytep asPngBytes(std::vector<std::byte>& row) {
    return reinterpret_cast<png_bytep>(row.data());
}

void readBytes(png_structp png, png_bytep data, std::size_t size) {
    InputFile& file = *static_cast<InputFile*>(png_get_io_ptr(png));
    file.read(std::as_writable_bytes(std::span(data, size)));
    // libpng allocates and fills whatever length a chunk claims.
    if ((png_get_io_state(png) & PNG_IO_CHUNK_HDR) != 0)
        file.expect(png_get_uint_32(data));
}

int keepChunk(png_structp png, png_unknown_chunkp chunk) {
    constexpr std::size_t mostChunks = 1000;
    auto& chunks = *static_cast<std::vector<PngChunk>*>(png_get_user_chunk_ptr(png));
    const std::string name(chunk->name, chunk->name + 4);
    if (carriedPngChunks.find(name) != std::string_view::npos && chunks.size() < mostChunks)
        chunks.push_back({name, {chunk->data, chunk->data + chunk->size}});
    // A capital marks a chunk that the picture depends on, and libpng refuses those that nobody knows.
    return name[0] >= 'a' ? 1 : 0;
}

void readMetadata(const Png& state, const std::vector<PngChunk>& chunks, LoadedImage& loaded) {
    Metadata& metadata = loaded.image.metadata();
    png_uint_32 perMetreX = 0;
    png_uint_32 perMetreY = 0;
    int unit = 0;
    png_get_pHYs(state.png, state.info, &perMetreX, &perMetreY, &unit);
    if (unit == PNG_RESOLUTION_METER)
        setDensity(metadata, perMetreX / 1000.0, perMetreY / 1000.0);
    else
        setAspect(metadata, perMetreX, perMetreY);
    png_charp name = nullptr;
    png_bytep data = nullptr;
    png_uint_32 size = 0;
    int compression = 0;
    if (png_get_iCCP(state.png, state.info, &name, &compression, &data, &size) != 0)
        metadata.colourProfile.assign(data, data + size);
    png_colorp palette = nullptr;
    int colours = 0;
    png_get_PLTE(state.png, state.info, &palette, &colours);
    metadata.carried.set(Carried::Palette,
                         {reinterpret_cast<const char*>(palette), colours * sizeof(png_color)});
    if (!carryPngChunks(chunks, metadata))
        loaded.notes.emplace_back("a text in the file is damaged or too long, and is left out");
    applyOrientation(loaded, exifOrientation(metadata.carried.get(Carried::Exif)));
}

void writeMetadata(const Png& state, const Metadata& metadata) {
    if (metadata.spacingInMillimetres)
        png_set_pHYs(state.png, state.info, pixelsPer(1000, metadata, 0), pixelsPer(1000, metadata, 1),
                     PNG_RESOLUTION_METER);
    else if (const auto aspect = aspectOf(metadata))
        png_set_pHYs(state.png, state.info, (*aspect)[0], (*aspect)[1], PNG_RESOLUTION_UNKNOWN);
    const std::string& profile = metadata.colourProfile;
    // Newer releases of libpng fail the whole file over a profile that is not as long as its header says.
    constexpr std::size_t headerSize = 132;
    const auto* const bytes = reinterpret_cast<png_const_bytep>(profile.data());
    if (profile.size() >= headerSize && png_get_uint_32(bytes) == profile.size() &&
        (bytes[8] < 4 || profile.size() % 4 == 0))
        png_set_iCCP(state.png, state.info, "ICC profile", PNG_COMPRESSION_TYPE_BASE, bytes, profile.size());
}

/// The rows as PNG stores them: each is the code of its filter, and its difference from the row above.
std::vector<std::byte> filteredRows(const Image& image, int top, int bottom) {
    const std::size_t size = image.width() * pixelSize(image);
    std::vector<std::byte> filtered((size + 1) * (bottom - top));
    std::vector<std::byte> row(size);
    std::vector<std::byte> above(size);
    auto next = filtered.begin();
    for (int y = std::max(top - 1, 0); y < bottom; ++y, row.swap(above)) {
        fetchPixels(image, image.index(0, y), row);
        convertByteOrder(row, image.type(), std::endian::big);
        if (y < top)
            continue;
        *next = std::byte(PNG_FILTER_VALUE_UP);
        next = std::transform(row.begin(), row.end(), above.begin(), next + 1, [](std::byte a, std::byte b) {
            return static_cast<std::byte>(std::to_integer<int>(a) - std::to_integer<int>(b));
        });
    }
    return filtered;
}

} // namespace

LoadedImage readPng(InputFile& file, const ReadOptions&) {
    // The size comes first, so that a file that claims too much is refused for that, whatever follows.
    const std::string head = file.text(24);
    if (head.size() < 24)
        throwTruncated();
    checkedExtent(numberAt<std::uint32_t>(head, 16, std::endian::big),
                  numberAt<std::uint32_t>(head, 20, std::endian::big));
    file.seek(0);

    Png state(false);
    png_structp png = state.png;
    png_set_read_fn(png, &file, readBytes);
    std::vector<PngChunk> chunks;
    png_set_read_user_chunk_fn(png, &chunks, keepChunk);
    png_set_keep_unknown_chunks(png, PNG_HANDLE_CHUNK_NEVER,
                                reinterpret_cast<png_const_bytep>(carriedPngChunks.data()),
                                carriedPngChunks.size() / 5);
    png_read_info(png, state.info);
    const Extent extent =
        checkedExtent(png_get_image_width(png, state.info), png_get_image_height(png, state.info));
    file.expect(png_get_rowbytes(png, state.info) * extent.height / bestDeflateRatio);
    png_set_expand(png);
    if (std::endian::native == std::endian::little)
        png_set_swap(png);
    const int passes = png_set_interlace_handling(png);
    png_read_update_info(png, state.info);

    const SampleType type = png_get_bit_depth(png, state.info) == 16 ? SampleType::UInt16 : SampleType::UInt8;
    LoadedImage loaded{imageForPixels(extent, type, png_get_channels(png, state.info))};
    Image& image = loaded.image;
    std::vector<std::byte> row(png_get_rowbytes(png, state.info));
    // Within the pixels a "benign" error, such as a wrong checksum, means a wrong picture.
    png_set_benign_errors(png, 0);
    for (int pass = 0; pass < passes; ++pass) {
        for (int y = 0; y < extent.height; ++y) {
            if (pass > 0)
                fetchPixels(image, image.index(0, y), row);
            png_read_row(png, asPngBytes(row), nullptr);
            storePixels(image, image.index(0, y), row);
        }
    }
    png_set_benign_errors(png, 1);
    png_read_end(png, state.info);
    readMetadata(state, chunks, loaded);
    return loaded;
}

void writePng(OutputFile& file, const Image& image) {
    Png state(true);
    png_structp png = state.png;
    const auto write = [](png_structp to, png_bytep data, std::size_t size) {
        static_cast<OutputFile*>(png_get_io_ptr(to))->write(std::as_bytes(std::span(data, size)));
    };
    png_set_write_fn(png, &file, write, [](png_structp) {});
    const int colour =
        (image.channels() == 3 ? PNG_COLOR_MASK_COLOR : 0) | (image.hasAlpha() ? PNG_COLOR_MASK_ALPHA : 0);
    png_set_IHDR(png, state.info, image.width(), image.height(), image.type() == SampleType::UInt16 ? 16 : 8,
                 colour, PNG_INTERLACE_NONE, PNG_COMPRESSION_TYPE_DEFAULT, PNG_FILTER_TYPE_DEFAULT);
    writeMetadata(state, image.metadata());
    png_write_info(png, state.info);

    const auto writeChunk = [&](const char* name, std::span<const std::byte> data) {
        png_write_chunk(png, reinterpret_cast<png_const_bytep>(name),
                        reinterpret_cast<png_const_bytep>(data.data()), data.size());
    };
    for (const PngChunk& chunk : lastingPngChunks(image))
        writeChunk(chunk.name.c_str(), std::as_bytes(std::span(chunk.data)));
    // libpng would compress on one core.
    const int rows = static_cast<int>(1 + deflatePieceSize / (image.width() * pixelSize(image)));
    const auto piece = [&](std::size_t number) {
        const int top = static_cast<int>(number) * rows;
        return filteredRows(image, top, std::min(top + rows, image.height()));
    };
    deflatePieces(Wrapping::Png, (image.height() + rows - 1) / rows, piece,
                  [&](std::span<const std::byte> data) { writeChunk("IDAT", data); });
    writeChunk("IEND", {});
}

} // namespace lacuna
