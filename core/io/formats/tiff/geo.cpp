#include <lacuna/io/formats/tiff/geo.h>

#include <lacuna/io/input_file.h>
#include <lacuna/io/privacy.h>
#include <lacuna/support/text.h>

#include <pugixml.hpp>

#include <cmath>
#include <limits>
#include <sstream>
#include <utility>

namespace lacuna {
namespace {

enum GeoTag : std::uint16_t {
    PixelScale = 33550,
    TiePoints = 33922,
    Transformation = 34264,
    KeyDirectory = 34735,
    KeyNumbers = 34736,
    KeyTexts = 34737,
    GdalMetadata = 42112,
    GdalNoData = 42113,
    RationalPolynomials = 50844,
};

constexpr std::array<std::pair<GeoTag, Tag::Type>, 8> placeTags = {{{PixelScale, Tag::Double},
                                                                    {TiePoints, Tag::Double},
                                                                    {Transformation, Tag::Double},
                                                                    {KeyDirectory, Tag::Short},
                                                                    {KeyNumbers, Tag::Double},
                                                                    {KeyTexts, Tag::Text},
                                                                    {GdalMetadata, Tag::Text},
                                                                    {RationalPolynomials, Tag::Double}}};

/// The value as a sample holds it, since the text has more digits, or fewer, than single precision.
double asStored(double value, SampleType type) {
    constexpr double largest = std::numeric_limits<float>::max();
    if (type != SampleType::Float32)
        return value;
    return std::abs(value) > largest * (1 - 1e-5) ? std::copysign(largest, value) : static_cast<float>(value);
}

/// GDAL's own notes without the statistics of the unmended values. A mask has no use for the rest either.
std::string lastingGdalMetadata(const std::string& text, const Image& image) {
    pugi::xml_document document;
    if (image.metadata().format.empty() || !document.load_string(text.c_str()))
        return {};
    pugi::xml_node root = document.document_element();
    for (pugi::xml_node next = root.first_child(); !next.empty();) {
        const pugi::xml_node item = std::exchange(next, next.next_sibling());
        const std::string_view name = item.attribute("name").value();
        if (name.starts_with("STATISTICS_") || isPrivate(name, item.text().get()) ||
            item.attribute("sample").as_int() >= image.storedChannels())
            root.remove_child(item);
    }
    std::ostringstream lasting;
    document.save(lasting, "", pugi::format_raw | pugi::format_no_declaration);
    return root.first_child().empty() ? std::string() : lasting.str();
}

enum GeoKey { RasterType = 1025, GeographicSystem = 2048, ProjectedSystem = 3072 };

/// The value of a key that holds one number, or 0.
int valueOf(GeoKey key, const Tags& tags) {
    const std::vector<double> keys = tagOf(tags, KeyDirectory).numbers();
    for (std::size_t i = 4; i + 3 < keys.size(); i += 4) {
        if (keys[i] == static_cast<double>(key) && keys[i + 1] == 0)
            return static_cast<int>(keys[i + 3]);
    }
    return 0;
}

} // namespace

std::optional<double> noDataOf(const Tags& tags, SampleType type) {
    const std::optional<double> value = parseNumber(trimmed(tagOf(tags, GdalNoData).text()));
    return value ? std::optional(asStored(*value, type)) : std::nullopt;
}

void readGeoTags(const Tags& tags, bool turned, LoadedImage& loaded) {
    Metadata& metadata = loaded.image.metadata();
    Tags place;
    for (const auto& [number, type] : placeTags) {
        if (Tag tag = tagOf(tags, number); tag.type == type)
            place[number] = std::move(tag);
    }
    // NaN is missing anyway, but other programs must still be told so.
    if (const Tag noData = tagOf(tags, GdalNoData);
        !place.empty() && lowerCase(trimmed(noData.text())) == "nan")
        place[GdalNoData] = noData;
    if (!place.empty() && turned)
        loaded.notes.emplace_back("the place on the map is dropped, since the picture is turned");
    else if (!place.empty())
        metadata.carried.set(Carried::GeoTiff, packTags(place));
}

Tags geoTagsOf(const Image& image) {
    Tags tags = unpackTags(image.metadata().carried.get(Carried::GeoTiff));
    const std::string gdal = lastingGdalMetadata(tagOf(tags, GdalMetadata).text(), image);
    tags.erase(GdalMetadata);
    if (!isFloating(image.type()))
        tags.erase(GdalNoData);
    if (!gdal.empty())
        tags[GdalMetadata] = {Tag::Text, gdal + '\0'};
    if (const std::optional<double> noData = image.metadata().noData)
        tags[GdalNoData] = {Tag::Text, formatNumber(*noData) + '\0'};
    return tags;
}

int coordinateSystem(const Metadata& metadata) {
    constexpr int userDefined = 32767;
    const Tags tags = unpackTags(metadata.carried.get(Carried::GeoTiff));
    const int projected = valueOf(ProjectedSystem, tags);
    const int code = projected != 0 ? projected : valueOf(GeographicSystem, tags);
    return code != userDefined ? code : 0;
}

std::optional<Affine> placeOnMap(const Metadata& metadata) {
    const Tags tags = unpackTags(metadata.carried.get(Carried::GeoTiff));
    const std::vector<double> matrix = tagOf(tags, Transformation).numbers();
    const std::vector<double> scale = tagOf(tags, PixelScale).numbers();
    const std::vector<double> tie = tagOf(tags, TiePoints).numbers();
    Affine affine = {{{}, {}, {0, 0, 1, 0}}};
    if (matrix.size() == 16) {
        affine[0] = {matrix[0], matrix[1], 0, matrix[3]};
        affine[1] = {matrix[4], matrix[5], 0, matrix[7]};
    } else if (scale.size() >= 2 && tie.size() >= 6) {
        affine[0] = {scale[0], 0, 0, tie[3] - tie[0] * scale[0]};
        affine[1] = {0, -scale[1], 0, tie[4] + tie[1] * scale[1]};
    } else {
        return std::nullopt;
    }
    constexpr int pixelIsPoint = 2;
    const double toMiddle = valueOf(RasterType, tags) == pixelIsPoint ? 0 : 0.5;
    for (int row = 0; row < 2; ++row)
        affine[row][3] += toMiddle * (affine[row][0] + affine[row][1]);
    return affine;
}

} // namespace lacuna
