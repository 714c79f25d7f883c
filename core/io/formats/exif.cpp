#include <lacuna/io/formats/exif.h>

#include <lacuna/imaging/rearrange.h>
#include <lacuna/io/privacy.h>
#include <lacuna/io/samples.h>
#include <lacuna/support/text.h>

#include <fmt/format.h>
#include <libexif/exif-tag.h>

#include <algorithm>
#include <cmath>

namespace lacuna {
namespace {

// libexif reads and writes no more than 64 kB, so it gives only the numbers of the fields.

constexpr std::uint16_t hostComputer = 0x13c;
constexpr std::uint16_t rating = 0x4746;
constexpr std::uint16_t ratingPercent = 0x4749;
/// The standard's own fields end here. Makers and editors put anything after them.
constexpr std::uint16_t lastCameraField = EXIF_TAG_GAMMA;

constexpr std::size_t headerSize = 8;

/// What a field says, in UTF-8. Windows and the user's comment may use UTF-16, of which Latin-1 is enough
/// here.
std::string textIn(std::uint16_t number, const Tag& tag) {
    if (tag.type != Tag::Text && tag.type != Tag::Byte && tag.type != Tag::Opaque)
        return {};
    std::string text =
        tag.bytes.substr(number == EXIF_TAG_USER_COMMENT ? std::min(headerSize, tag.bytes.size()) : 0);
    std::erase(text, '\0');
    return asUtf8(text);
}

/// Without links to other directories, the maker's notes, and what EXIF has no type for.
Tags writable(Tags tags) {
    std::erase_if(tags, [](const auto& field) {
        const int number = field.first;
        return number == EXIF_TAG_EXIF_IFD_POINTER || number == EXIF_TAG_GPS_INFO_IFD_POINTER ||
               number == EXIF_TAG_INTEROPERABILITY_IFD_POINTER || number == EXIF_TAG_MAKER_NOTE ||
               field.second.type > Tag::Double || field.second.count() == 0;
    });
    return tags;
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
    if (!block.starts_with("MM") && !block.starts_with("II"))
        return {};
    const auto read = [block](std::uint64_t offset, std::size_t count) {
        return std::string(block.substr(std::min<std::uint64_t>(offset, block.size()), count));
    };
    const TagSource source{read, block.starts_with("MM") ? std::endian::big : std::endian::little};
    const auto linked = [&](Tags& from, std::uint16_t link) {
        const std::vector<double> offset = tagOf(from, link).numbers();
        from.erase(link);
        return !offset.empty() && offset[0] >= headerSize && offset[0] < static_cast<double>(block.size())
                   ? readTags(source, static_cast<std::uint64_t>(offset[0]))
                   : Tags();
    };
    Exif exif{readTags(source, numberAt<std::uint32_t>(block, 4, source.order))};
    exif.camera = linked(exif.main, EXIF_TAG_EXIF_IFD_POINTER);
    exif.interoperability = linked(exif.camera, EXIF_TAG_INTEROPERABILITY_IFD_POINTER);
    exif.position = linked(exif.main, EXIF_TAG_GPS_INFO_IFD_POINTER);
    return exif;
}

std::string exifBlock(const Exif& exif) {
    constexpr std::endian order = std::endian::native;
    constexpr std::uint16_t magic = 42;
    // The main directory comes first, as many readers expect. Its size does not depend on where its links
    // lead.
    std::string body;
    Tags main = writable(exif.main);
    Tags camera = writable(exif.camera);
    const Tags position = writable(exif.position);
    if (!camera.empty())
        main[EXIF_TAG_EXIF_IFD_POINTER] = {Tag::Long, bytesOf(0)};
    if (!position.empty())
        main[EXIF_TAG_GPS_INFO_IFD_POINTER] = {Tag::Long, bytesOf(0)};
    if (main.empty())
        return {};
    const std::size_t start = headerSize + packTags(main).size();
    const auto link = [&](Tags& from, std::uint16_t number, const Tags& to) {
        if (to.empty())
            return;
        const auto offset = static_cast<std::uint32_t>(start + body.size());
        from[number] = {Tag::Long, bytesOf(offset, order)};
        body += packTags(to, offset);
    };
    if (!camera.empty())
        link(camera, EXIF_TAG_INTEROPERABILITY_IFD_POINTER, writable(exif.interoperability));
    link(main, EXIF_TAG_EXIF_IFD_POINTER, camera);
    link(main, EXIF_TAG_GPS_INFO_IFD_POINTER, position);
    return (order == std::endian::big ? "MM" : "II") + bytesOf(magic, order) +
           bytesOf<std::uint32_t>(headerSize, order) + packTags(main, headerSize) + body;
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
    for (Tags* tags : {&exif.main, &exif.camera})
        std::erase_if(*tags,
                      [](const auto& field) { return isPrivate({}, textIn(field.first, field.second)); });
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

void takeDensityFromExif(Metadata& metadata) {
    constexpr double inch = 2;
    constexpr double centimetre = 3;
    const Exif exif = readExif(metadata.carried.get(Carried::Exif));
    const auto first = [&](std::uint16_t number, double fallback) {
        const std::vector<double> values = tagOf(exif.main, number).numbers();
        return values.empty() || !std::isfinite(values[0]) ? fallback : values[0];
    };
    const double unit = first(EXIF_TAG_RESOLUTION_UNIT, inch);
    std::array density{first(EXIF_TAG_X_RESOLUTION, 0), first(EXIF_TAG_Y_RESOLUTION, 0)};
    if (orientationOf(exif) > 4)
        std::swap(density[0], density[1]);
    const double millimetres = unit == inch ? 25.4 : 10;
    if (!metadata.spacingInMillimetres && metadata.spacing[0] == metadata.spacing[1] &&
        (unit == inch || unit == centimetre))
        setDensity(metadata, density[0] / millimetres, density[1] / millimetres);
}

void applyOrientation(LoadedImage& loaded, int orientation) {
    if (orientation < 2 || orientation > 8)
        return;
    const int corner = (orientation - 1) % 4;
    loaded.image = turned(loaded.image, {orientation > 4, corner == 1 || corner == 2, corner >= 2});
    loaded.notes.push_back(fmt::format("turned upright as its orientation tag ({}) asks", orientation));
}

} // namespace lacuna
