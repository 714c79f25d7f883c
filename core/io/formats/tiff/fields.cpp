#include <lacuna/io/formats/tiff/fields.h>

#include <lacuna/io/formats/aspect.h>
#include <lacuna/io/formats/exif.h>
#include <lacuna/io/formats/tiff/geo.h>
#include <lacuna/io/formats/tiff/ome.h>
#include <lacuna/io/formats/xmp.h>
#include <lacuna/io/output_file.h>
#include <lacuna/io/samples.h>

#include <cmath>
#include <cstring>

namespace lacuna {
namespace {

/// ImageJ's blocks, and their sizes. The first block lists the kinds of the others, and how many there are.
constexpr std::uint16_t imageJSizes = 50838;
constexpr std::uint16_t imageJBlocks = 50839;

double firstNumber(const Tags& tags, std::uint16_t number, double fallback = 0) {
    const std::vector<double> values = tagOf(tags, number).numbers();
    return !values.empty() && std::isfinite(values[0]) ? values[0] : fallback;
}

std::string wordBytes(const std::vector<std::uint32_t>& words) {
    return {reinterpret_cast<const char*>(words.data()), words.size() * sizeof words[0]};
}

/// The channels' colours and display ranges. The other blocks are texts, which may have come from DICOM.
Tags channelTables(const Tags& page, std::endian order) {
    constexpr std::uint32_t magic = 0x494a494a;
    constexpr std::uint32_t colours = 0x6c757473;
    constexpr std::uint32_t ranges = 0x72616e67;
    const Tag sizes = tagOf(page, imageJSizes);
    const std::string all = tagOf(page, imageJBlocks).bytes;
    const auto sizeOf = [&](std::size_t block) {
        return numberAt<std::uint32_t>(sizes.bytes, 4 * block, std::endian::native);
    };
    if (sizes.type != Tag::Long || numberAt<std::uint32_t>(all, 0, order) != magic)
        return {};
    std::vector<std::uint32_t> header{magic};
    std::vector<std::uint32_t> keptSizes{0};
    std::string kept;
    std::size_t start = sizeOf(0);
    for (std::size_t at = 4, block = 1; at + 8 <= std::min<std::size_t>(sizeOf(0), all.size()); at += 8) {
        const auto kind = numberAt<std::uint32_t>(all, at, order);
        const auto count = numberAt<std::uint32_t>(all, at + 4, order);
        const bool keeps = kind == colours || kind == ranges;
        if (keeps)
            header.insert(header.end(), {kind, count});
        for (std::uint32_t i = 0; i < count; ++i, start += sizeOf(block++)) {
            if (block >= sizes.count() || start + sizeOf(block) > all.size())
                return {};
            if (!keeps)
                continue;
            kept += nativeTag(0, {kind == ranges ? Tag::Double : Tag::Byte, all.substr(start, sizeOf(block))},
                              order)
                        .bytes;
            keptSizes.push_back(sizeOf(block));
        }
    }
    keptSizes[0] = 4 * header.size();
    return kept.empty() ? Tags()
                        : Tags{{imageJSizes, {Tag::Long, wordBytes(keptSizes)}},
                               {imageJBlocks, {Tag::Byte, wordBytes(header) + kept}}};
}

/// For a list of bytes or numbers, or a text. libtiff is told of a field that it does not know.
void setField(TIFF* tiff, std::uint16_t number, const Tag& tag) {
    const auto type = static_cast<TIFFDataType>(tag.type);
    const bool isText = tag.type == Tag::Text;
    if (TIFFFindField(tiff, number, TIFF_ANY) == nullptr) {
        static std::string name = "carried";
        const short count = isText ? TIFF_VARIABLE : TIFF_VARIABLE2;
        const TIFFFieldInfo info{
            number,     count, count, type, FIELD_CUSTOM, 1, static_cast<unsigned char>(isText ? 0 : 1),
            name.data()};
        TIFFMergeFieldInfo(tiff, &info, 1);
    }
    const TIFFField* field = TIFFFindField(tiff, number, type);
    if (field != nullptr && TIFFFieldPassCount(field) != 0)
        TIFFSetField(tiff, number, static_cast<std::uint32_t>(tag.count()), tag.bytes.data());
    else if (field != nullptr && isText)
        TIFFSetField(tiff, number, tag.bytes.c_str());
}

/// libtiff adds to the end of the file, so it writes around this directory.
void writeCameraFields(TIFF* tiff, const Tags& camera) {
    const toff_t offset = TIFFGetSeekProc(tiff)(TIFFClientdata(tiff), 0, SEEK_END);
    std::string bytes = packTags(camera, offset, TIFFIsBigTIFF(tiff) != 0);
    if (TIFFGetWriteProc(tiff)(TIFFClientdata(tiff), bytes.data(), std::ssize(bytes)) != std::ssize(bytes))
        throwWriteError();
    TIFFSetField(tiff, TIFFTAG_EXIFIFD, static_cast<std::uint64_t>(offset));
}

} // namespace

std::array<double, 2> PageFields::density() const {
    return {firstNumber(page, TIFFTAG_XRESOLUTION), firstNumber(page, TIFFTAG_YRESOLUTION)};
}

PageFields readFields(const TiffHandle& tiff, InputFile& file, bool describesStack) {
    const auto read = [&](std::uint64_t offset, std::size_t count) {
        if (offset >= file.size())
            return std::string();
        file.seek(offset);
        return file.text(std::min<std::uint64_t>(count, file.size() - offset));
    };
    const TagSource source{read, TIFFIsBigEndian(tiff.get()) != 0 ? std::endian::big : std::endian::little,
                           TIFFIsBigTIFF(tiff.get()) != 0};
    PageFields fields{readTags(source, TIFFCurrentDirOffset(tiff.get()))};
    const auto directory = [&](std::uint16_t number) {
        const double offset = firstNumber(fields.page, number);
        return offset > 0 && offset < static_cast<double>(file.size())
                   ? readTags(source, static_cast<std::uint64_t>(offset))
                   : Tags();
    };
    Exif exif{textFields(fields.page), directory(TIFFTAG_EXIFIFD), {}, directory(TIFFTAG_GPSIFD)};
    // tifffile notes an array's shape there.
    if (describesStack || tagOf(exif.main, TIFFTAG_IMAGEDESCRIPTION).bytes.starts_with("{\"shape\""))
        exif.main.erase(TIFFTAG_IMAGEDESCRIPTION);
    if (firstNumber(fields.page, TIFFTAG_ORIENTATION, 1) != 1)
        exif.main[TIFFTAG_ORIENTATION] = fields.page.at(TIFFTAG_ORIENTATION);
    fields.exif = exifBlock(exif);
    fields.tables = channelTables(fields.page, source.order);
    return fields;
}

void applyFields(const PageFields& fields, bool keepsColours, Metadata& metadata) {
    const auto [x, y] = fields.density();
    const double unit = firstNumber(fields.page, TIFFTAG_RESOLUTIONUNIT, RESUNIT_INCH);
    const double length = unit == RESUNIT_INCH ? 25.4 : 10;
    if (unit == RESUNIT_NONE)
        setAspect(metadata, x, y);
    else
        setDensity(metadata, x / length, y / length);
    if (keepsColours)
        metadata.colourProfile = tagOf(fields.page, TIFFTAG_ICCPROFILE).bytes;
    metadata.carried.set(Carried::Exif, fields.exif);
    metadata.carried.set(Carried::Xmp, tagOf(fields.page, TIFFTAG_XMLPACKET).text());
    metadata.carried.set(Carried::LookupTables, fields.tables.empty() ? "" : packTags(fields.tables));
    const std::vector<double> table = tagOf(fields.page, TIFFTAG_COLORMAP).numbers();
    const int shift = !table.empty() && std::ranges::max(table) > 255 ? 8 : 0;
    std::string palette;
    for (std::size_t i = 0; table.size() <= 768 && table.size() % 3 == 0 && i < table.size(); ++i)
        palette += static_cast<char>(
            static_cast<int>(std::clamp(table[i % 3 * table.size() / 3 + i / 3], 0.0, 65535.0)) >> shift);
    metadata.carried.set(Carried::Palette, palette);
}

bool isSmooth(const Tag& palette) {
    const std::vector<double> table = palette.numbers();
    double steps = 0;
    for (std::size_t i = 1; i < table.size(); ++i)
        steps += std::abs(table[i] - table[i - 1]);
    return palette.type == Tag::Short && table.size() == 768 && steps < 24 * std::ranges::max(table);
}

void setPageFields(TIFF* tiff, const Image& image, const std::optional<Stack>& stack) {
    const Metadata& metadata = image.metadata();
    const auto setResolution = [&](int unit, double x, double y) {
        TIFFSetField(tiff, TIFFTAG_RESOLUTIONUNIT, unit);
        TIFFSetField(tiff, TIFFTAG_XRESOLUTION, x);
        TIFFSetField(tiff, TIFFTAG_YRESOLUTION, y);
    };
    if (stack && stack->omeOrder.empty() && !stack->unit(0).empty())
        setResolution(RESUNIT_NONE, 1 / sizeInUnits(*stack, metadata, 0),
                      1 / sizeInUnits(*stack, metadata, 1));
    else if (metadata.spacingInMillimetres)
        setResolution(RESUNIT_INCH, 25.4 / metadata.spacing[0], 25.4 / metadata.spacing[1]);
    else if (const auto aspect = aspectOf(metadata))
        setResolution(RESUNIT_NONE, (*aspect)[0], (*aspect)[1]);
    if (const std::string& profile = metadata.colourProfile; !profile.empty())
        TIFFSetField(tiff, TIFFTAG_ICCPROFILE, static_cast<std::uint32_t>(profile.size()), profile.data());
}

void setFileFields(TIFF* tiff, const Image& image, const std::optional<Stack>& stack) {
    Exif exif = lastingExif(image);
    // The order of the components and the two sides, which a page says itself.
    for (const std::uint16_t number :
         {EXIFTAG_COMPONENTSCONFIGURATION, EXIFTAG_PIXELXDIMENSION, EXIFTAG_PIXELYDIMENSION})
        exif.camera.erase(number);
    Tags tags = textFields(exif.main);
    tags.merge(geoTagsOf(image));
    if (stack)
        tags[TIFFTAG_IMAGEDESCRIPTION] = {Tag::Text, stack->omeOrder.empty() ? toString(*stack)
                                                                             : omeDescription(*stack, image)};
    if (stack && stack->channels == framesPerMoment(image.metadata())) {
        Tags tables = unpackTags(image.metadata().carried.get(Carried::LookupTables));
        tables.erase(TIFFTAG_COLORMAP);
        tags.merge(tables);
    }
    if (std::string xmp = lastingXmp(image); !xmp.empty())
        tags[TIFFTAG_XMLPACKET] = {Tag::Byte, std::move(xmp)};
    for (const auto& [number, tag] : tags)
        setField(tiff, number, tag);
    if (!exif.camera.empty())
        writeCameraFields(tiff, exif.camera);
}

} // namespace lacuna
