#include <lacuna/io/formats/xmp.h>

#include <lacuna/io/formats/exif.h>
#include <lacuna/io/privacy.h>

#include <pugixml.hpp>

#include <algorithm>
#include <set>
#include <sstream>
#include <utility>

namespace lacuna {
namespace {

using Words = std::initializer_list<std::string_view>;

/// Parts of the addresses of schemes that hold a patient's details, a position, or pictures, depth and gain
/// maps, and films that were stored beside the picture.
const Words unwantedSchemes = {"/DICOM/",
                               "/geo/wgs84_pos",
                               "georss",
                               "/xap/1.0/g/img/",
                               "/xmp/note/",
                               "hdr-gain-map",
                               "HDRGainMap",
                               "photos/1.0/image/",
                               "photos/1.0/depthmap/",
                               "photos/1.0/container/",
                               "photos/1.0/camera/",
                               "photos/1.0/audio/",
                               "photos/dd/"};
const Words unwantedFields = {"Thumbnails",
                              "MakerNote",
                              "Orientation",
                              "ImageWidth",
                              "ImageLength",
                              "PixelXDimension",
                              "PixelYDimension",
                              "BitsPerSample",
                              "SamplesPerPixel",
                              "Compression",
                              "PhotometricInterpretation",
                              "NativeDigest"};
/// They refer to the picture as it was stored.
const Words placedFields = {"Regions",
                            "RegionInfo",
                            "ImageRegion",
                            "SubjectArea",
                            "SubjectLocation",
                            "XResolution",
                            "YResolution",
                            "FocalPlaneXResolution",
                            "FocalPlaneYResolution",
                            "HasCrop",
                            "CropTop",
                            "CropLeft",
                            "CropBottom",
                            "CropRight",
                            "CropAngle"};
const Words colourFields = {"ColorMode", "ICCProfile", "ColorSpace", "WhitePoint", "PrimaryChromaticities"};

std::string_view localPart(std::string_view name) {
    return name.substr(name.find(':') + 1);
}

/// An element's own text, which may come in several parts.
std::string textIn(const pugi::xml_node& element) {
    std::string text;
    for (const pugi::xml_node& part : element)
        text += part.value();
    return text;
}

/// A prefix is whatever the packet declares, so schemes are told by their addresses.
std::set<std::string, std::less<>> unwantedPrefixes(const pugi::xpath_node_set& elements) {
    std::set<std::string, std::less<>> prefixes;
    for (const pugi::xpath_node& element : elements) {
        for (const pugi::xml_attribute& attribute : element.node().attributes()) {
            const std::string_view name = attribute.name();
            const std::string_view address = attribute.value();
            const auto isPart = [&](std::string_view part) {
                return address.find(part) != std::string_view::npos;
            };
            if (name.starts_with("xmlns:") && std::ranges::any_of(unwantedSchemes, isPart))
                prefixes.emplace(localPart(name));
        }
    }
    return prefixes;
}

} // namespace

std::string lastingXmp(const Image& image) {
    const std::string_view packet = image.metadata().carried.get(Carried::Xmp);
    pugi::xml_document document;
    if (packet.empty() || !document.load_buffer(packet.data(), packet.size(),
                                                pugi::parse_default | pugi::parse_ws_pcdata_single))
        return {};
    pugi::xpath_node_set elements = document.select_nodes("/descendant::*");
    const auto prefixes = unwantedPrefixes(elements);
    const bool turned = wasTurned(readExif(image.metadata().carried.get(Carried::Exif)));
    const auto isUnwanted = [&](std::string_view name) {
        const auto isAmong = [&](const Words& fields) {
            return std::ranges::count(fields, localPart(name)) > 0;
        };
        return !name.starts_with("xmlns") &&
               (prefixes.contains(name.substr(0, name.find(':'))) || isPrivate(localPart(name), {}) ||
                isAmong(unwantedFields) || (turned && isAmong(placedFields)) ||
                (image.channels() == 1 && isAmong(colourFields)));
    };
    // Children go before their parents, so that no node is looked at once it is gone.
    elements.sort(true);
    for (const pugi::xpath_node& found : elements) {
        pugi::xml_node element = found.node();
        for (pugi::xml_attribute next = element.first_attribute(); !next.empty();) {
            const pugi::xml_attribute attribute = std::exchange(next, next.next_attribute());
            if (isUnwanted(attribute.name()) || (!std::string_view(attribute.name()).starts_with("xmlns") &&
                                                 isPrivate({}, attribute.value())))
                element.remove_attribute(attribute);
        }
        if (isUnwanted(element.name()) || isPrivate({}, textIn(element)))
            element.parent().remove_child(element);
    }
    std::ostringstream text;
    text << "<?xpacket begin=\"\xef\xbb\xbf\" id=\"W5M0MpCehiHzreSzNTczkc9d\"?>\n";
    document.save(text, "", pugi::format_raw | pugi::format_no_declaration);
    text << "\n<?xpacket end=\"w\"?>";
    return text.str();
}

} // namespace lacuna
