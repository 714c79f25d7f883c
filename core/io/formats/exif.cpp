#include <lacuna/io/formats/exif.h>

#include <lacuna/imaging/rearrange.h>
#include <lacuna/io/samples.h>

#include <fmt/core.h>
#include <libexif/exif-data.h>

#include <cstdlib>
#include <cstring>

namespace lacuna {
namespace {

using Data = std::unique_ptr<ExifData, void (*)(ExifData*)>;

constexpr std::array<std::pair<ExifIfd, Tags Exif::*>, 4> directories = {
    {{EXIF_IFD_0, &Exif::main},
     {EXIF_IFD_EXIF, &Exif::camera},
     {EXIF_IFD_INTEROPERABILITY, &Exif::interoperability},
     {EXIF_IFD_GPS, &Exif::position}}};

constexpr std::uint16_t hostComputer = 0x13c;
constexpr std::uint16_t rating = 0x4746;
constexpr std::uint16_t ratingPercent = 0x4749;
/// The standard's own fields end here. Makers and editors put anything after them.
constexpr std::uint16_t lastCameraField = EXIF_TAG_GAMMA;

/// libexif adds no field of its own, and drops none for being unknown.
Data newData() {
    Data data(exif_data_new(), exif_data_unref);
    if (!data)
        throw std::bad_alloc();
    exif_data_unset_option(data.get(), EXIF_DATA_OPTION_FOLLOW_SPECIFICATION);
    exif_data_unset_option(data.get(), EXIF_DATA_OPTION_IGNORE_UNKNOWN_TAGS);
    return data;
}

void addEntry(ExifContent* directory, std::uint16_t number, const Tag& tag) {
    const std::unique_ptr<ExifEntry, void (*)(ExifEntry*)> entry(exif_entry_new(), exif_entry_unref);
    if (entry)
        entry->data = static_cast<unsigned char*>(std::malloc(tag.bytes.size()));
    if (!entry || entry->data == nullptr)
        throw std::bad_alloc();
    std::memcpy(entry->data, tag.bytes.data(), tag.bytes.size());
    entry->size = tag.bytes.size();
    entry->tag = static_cast<ExifTag>(number);
    entry->format = static_cast<ExifFormat>(tag.type);
    entry->components = tag.count();
    exif_content_add_entry(directory, entry.get());
}

int orientationOf(const Exif& exif) {
    const std::vector<double> values = tagOf(exif.main, EXIF_TAG_ORIENTATION).numbers();
    return !values.empty() && values[0] >= 1 && values[0] <= 8 ? static_cast<int>(values[0]) : 1;
}

void swapFields(Tags& tags, std::uint16_t a, std::uint16_t b) {
    if (tags.contains(a) && tags.contains(b))
        std::swap(tags[a], tags[b]);
}

} // namespace

Exif readExif(std::string_view block) {
    if (block.empty())
        return {};
    const Data data = newData();
    const std::string whole = std::string(exifPrefix).append(block);
    exif_data_load_data(data.get(), reinterpret_cast<const unsigned char*>(whole.data()), whole.size());
    const std::endian order = block.starts_with("MM") ? std::endian::big : std::endian::little;
    Exif exif;
    for (const auto& [directory, tags] : directories) {
        const ExifContent& content = *data->ifd[directory];
        for (const ExifEntry* entry : std::span(content.entries, content.count)) {
            if (entry->data != nullptr && entry->size > 0)
                (exif.*tags)[entry->tag] = nativeTag(
                    entry->tag,
                    {static_cast<std::uint16_t>(entry->format), {entry->data, entry->data + entry->size}},
                    order);
        }
    }
    return exif;
}

std::string exifBlock(const Exif& exif) {
    const Data data = newData();
    exif_data_set_byte_order(data.get(), std::endian::native == std::endian::big ? EXIF_BYTE_ORDER_MOTOROLA
                                                                                 : EXIF_BYTE_ORDER_INTEL);
    bool any = false;
    for (const auto& [directory, tags] : directories) {
        for (const auto& [number, tag] : exif.*tags) {
            // libexif writes the links between directories itself.
            const bool isLink = number == EXIF_TAG_EXIF_IFD_POINTER ||
                                number == EXIF_TAG_GPS_INFO_IFD_POINTER ||
                                number == EXIF_TAG_INTEROPERABILITY_IFD_POINTER;
            if (isLink || number == EXIF_TAG_MAKER_NOTE || tag.type > Tag::Double || tag.count() == 0)
                continue;
            addEntry(data->ifd[directory], number, tag);
            any = true;
        }
    }
    unsigned char* bytes = nullptr;
    unsigned size = 0;
    if (any)
        exif_data_save_data(data.get(), &bytes, &size);
    const std::unique_ptr<unsigned char, void (*)(void*)> owner(bytes, std::free);
    return withoutExifPrefix(std::string(bytes, bytes + size));
}

std::string withoutExifPrefix(std::string_view block) {
    return std::string(block.substr(block.starts_with(exifPrefix) ? exifPrefix.size() : 0));
}

Tags textFields(const Tags& main) {
    constexpr std::array<int, 9> texts = {
        EXIF_TAG_DOCUMENT_NAME, EXIF_TAG_IMAGE_DESCRIPTION, EXIF_TAG_MAKE,   EXIF_TAG_MODEL,
        EXIF_TAG_SOFTWARE,      EXIF_TAG_DATE_TIME,         EXIF_TAG_ARTIST, hostComputer,
        EXIF_TAG_COPYRIGHT};
    Tags found;
    for (const auto& [number, tag] : main) {
        const bool isOfWindows = number >= EXIF_TAG_XP_TITLE && number <= EXIF_TAG_XP_SUBJECT;
        const bool isRating = number == rating || number == ratingPercent;
        if (std::ranges::count(texts, number) > 0 && !tag.text().empty())
            found[number] = {Tag::Text, tag.text() + '\0'};
        else if ((isOfWindows && tag.type == Tag::Byte) || (isRating && tag.type == Tag::Short))
            found[number] = tag;
    }
    return found;
}

Exif lastingExif(const Image& image) {
    Exif given = readExif(image.metadata().carried.get(Carried::Exif));
    Exif exif{textFields(given.main), given.camera, given.interoperability};
    for (const ExifTag number :
         {EXIF_TAG_X_RESOLUTION, EXIF_TAG_Y_RESOLUTION, EXIF_TAG_RESOLUTION_UNIT, EXIF_TAG_YCBCR_POSITIONING})
        exif.main.insert(given.main.extract(number));
    std::erase_if(exif.interoperability,
                  [](const auto& field) { return field.first > EXIF_TAG_INTEROPERABILITY_VERSION; });
    std::erase_if(exif.camera, [](const auto& field) {
        return field.first < EXIF_TAG_EXPOSURE_TIME || field.first > lastCameraField;
    });
    for (const ExifTag number : {EXIF_TAG_MAKER_NOTE, EXIF_TAG_COMPRESSED_BITS_PER_PIXEL})
        exif.camera.erase(number);
    for (const auto& [number, side] : {std::pair(EXIF_TAG_PIXEL_X_DIMENSION, image.width()),
                                       {EXIF_TAG_PIXEL_Y_DIMENSION, image.height()}}) {
        if (exif.camera.contains(number))
            exif.camera[number] = {Tag::Long, bytesOf(side, std::endian::native)};
    }
    if (wasTurned(given)) {
        for (const ExifTag number :
             {EXIF_TAG_SUBJECT_AREA, EXIF_TAG_SUBJECT_LOCATION, EXIF_TAG_NEW_CFA_PATTERN})
            exif.camera.erase(number);
    }
    if (orientationOf(given) > 4) {
        swapFields(exif.main, EXIF_TAG_X_RESOLUTION, EXIF_TAG_Y_RESOLUTION);
        swapFields(exif.camera, EXIF_TAG_FOCAL_PLANE_X_RESOLUTION, EXIF_TAG_FOCAL_PLANE_Y_RESOLUTION);
    }
    if (image.channels() == 1) {
        exif.camera.erase(EXIF_TAG_COLOR_SPACE);
        exif.camera.erase(EXIF_TAG_COMPONENTS_CONFIGURATION);
        exif.interoperability.clear();
    }
    return exif;
}

bool tellsOfItsMaking(const Exif& exif) {
    const Tags texts = textFields(exif.main);
    return !exif.camera.empty() || texts.size() > texts.count(EXIF_TAG_SOFTWARE);
}

bool wasTurned(const Exif& exif) {
    return orientationOf(exif) != 1;
}

int exifOrientation(std::string_view block) {
    return orientationOf(readExif(block));
}

void applyOrientation(LoadedImage& loaded, int orientation) {
    if (orientation < 2 || orientation > 8)
        return;
    const int corner = (orientation - 1) % 4;
    loaded.image = turned(loaded.image, {orientation > 4, corner == 1 || corner == 2, corner >= 2});
    loaded.notes.push_back(fmt::format("turned upright as its orientation tag ({}) asks", orientation));
}

} // namespace lacuna
