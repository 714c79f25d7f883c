#include <lacuna/io/formats/tiff/ome.h>

#include <lacuna/io/privacy.h>
#include <lacuna/support/text.h>

#include <fmt/format.h>
#include <pugixml.hpp>

#include <algorithm>
#include <numeric>
#include <sstream>
#include <utility>

namespace lacuna {
namespace {

using Node = pugi::xml_node;

constexpr const char* skeleton = R"(<OME xmlns="http://www.openmicroscopy.org/Schemas/OME/2016-06">)"
                                 R"(<Image ID="Image:0"><Pixels ID="Pixels:0"/></Image></OME>)";
constexpr std::array sizeNames = {"PhysicalSizeX", "PhysicalSizeY", "PhysicalSizeZ"};

/// Some writers give every element a prefix.
std::string_view nameOf(const Node& node) {
    const std::string_view name = node.name();
    return name.substr(name.find(':') + 1);
}

std::vector<Node> childrenOf(const Node& parent, std::string_view name) {
    std::vector<Node> found;
    std::ranges::copy_if(parent.children(), std::back_inserter(found),
                         [&](const Node& child) { return nameOf(child) == name; });
    return found;
}

Node childOf(const Node& parent, std::string_view name) {
    return parent.find_child([&](const Node& child) { return nameOf(child) == name; });
}

void keepOnly(Node parent, std::initializer_list<std::string_view> names) {
    for (Node next = parent.first_child(); !next.empty();) {
        if (const Node child = std::exchange(next, next.next_sibling());
            std::ranges::count(names, nameOf(child)) == 0)
            parent.remove_child(child);
    }
}

void set(Node node, const std::string& name, const std::string& value) {
    pugi::xml_attribute attribute = node.attribute(name.c_str());
    (attribute.empty() ? node.append_attribute(name.c_str()) : attribute).set_value(value.c_str());
}

std::string textOf(const pugi::xml_document& document) {
    std::ostringstream text;
    document.save(text, "", pugi::format_raw | pugi::format_no_declaration);
    return text.str();
}

void readCalibration(const Node& pixels, OmeImage& ome) {
    std::map<std::string, std::string>& settings = ome.stack.settings;
    for (int axis = 0; axis < 3; ++axis) {
        const std::string name = sizeNames.at(axis);
        const double size = parseNumber(pixels.attribute(name.c_str()).value()).value_or(0);
        if (size <= 0)
            continue;
        settings[std::array{"unit", "yunit", "zunit"}.at(axis)] =
            pixels.attribute((name + "Unit").c_str()).as_string("µm");
        if (axis < 2)
            ome.density.at(axis) = 1 / size;
        else
            settings["spacing"] = formatNumber(size);
    }
    if (const pugi::xml_attribute step = pixels.attribute("TimeIncrement")) {
        settings["finterval"] = step.value();
        settings["tunit"] = pixels.attribute("TimeIncrementUnit").as_string("s");
    }
}

/// -1 stands for a plane that is in another file, or in none.
std::vector<int> findPlanes(const Node& root, const Node& pixels, const Stack& stack, int pages) {
    std::vector<int> planes(static_cast<std::size_t>(stack.frames()) * stack.depth(), -1);
    const std::vector<Node> runs = childrenOf(pixels, "TiffData");
    if (runs.empty())
        std::iota(planes.begin(), planes.end(), 0);
    for (const Node& run : runs) {
        const std::string_view file = childOf(run, "UUID").child_value();
        const std::string_view own = root.attribute("UUID").value();
        const auto first = [&](const char* name, int count) {
            return std::clamp(run.attribute(name).as_int(), 0, count - 1);
        };
        const int plane = stack.pageOf(first("FirstC", stack.channels), first("FirstZ", stack.slices),
                                       first("FirstT", stack.moments));
        const int page = std::clamp(run.attribute("IFD").as_int(), 0, pages);
        const int count = run.attribute("PlaneCount").as_int(run.attribute("IFD").empty() ? pages : 1);
        for (int i = 0;
             (file.empty() || own.empty() || file == own) && i < count && plane + i < std::ssize(planes); ++i)
            planes[plane + i] = page + i < pages ? page + i : -1;
    }
    return planes;
}

/// Annotations may hold anything, a patient's details too, and regions and plates refer to other images.
std::string detailsOf(pugi::xml_document& document) {
    Node root = document.document_element();
    const std::vector<Node> images = childrenOf(root, "Image");
    for (std::size_t i = 1; i < images.size(); ++i)
        root.remove_child(images[i]);
    root.remove_attribute("UUID");
    keepOnly(root, {"Instrument", "Image", "Rights"});
    keepOnly(images[0], {"AcquisitionDate", "Description", "InstrumentRef", "ObjectiveSettings",
                         "ImagingEnvironment", "StageLabel", "Pixels"});
    keepOnly(childOf(images[0], "Pixels"), {"Channel", "Plane"});
    pugi::xpath_node_set references = document.select_nodes("/descendant::*[local-name()='AnnotationRef']");
    references.sort(true);
    for (const pugi::xpath_node& reference : references)
        reference.parent().remove_child(reference.node());
    pugi::xpath_node_set elements = document.select_nodes("/*/descendant::*");
    elements.sort(true);
    for (const pugi::xpath_node& found : elements) {
        if (isPrivate({}, found.node().attribute("Name").value()))
            found.node().attribute("Name").set_value("");
        if (isPrivate({}, found.node().text().get()))
            found.node().text().set("");
    }
    return textOf(document);
}

} // namespace

std::optional<OmeImage> parseOme(const std::string& description, int pages, int samples, Notes& notes) {
    if (description.find("openmicroscopy.org/Schemas/OME") == std::string::npos &&
        description.find("<OME") == std::string::npos)
        return std::nullopt;
    const auto giveUp = [&](std::string_view cause) {
        notes.push_back(fmt::format("the OME-TIFF description {}, so every page is taken as a slice", cause));
        return std::nullopt;
    };
    pugi::xml_document document;
    const bool parsed = document.load_string(description.c_str());
    const Node root = document.document_element();
    const Node pixels = childOf(childOf(root, "Image"), "Pixels");
    const std::string order = pixels.attribute("DimensionOrder").value();
    if (!parsed || !order.starts_with("XY") || !std::ranges::is_permutation(order, std::string_view("XYZCT")))
        return giveUp("is damaged or is kept in another file");
    const auto count = [&](const char* name, int together) {
        return checkedCount(std::max(pixels.attribute(name).as_int(1) / together, 1), name);
    };
    OmeImage ome{{count("SizeC", samples), count("SizeZ", 1), count("SizeT", 1), order.substr(2)}};
    if (1.0 * ome.stack.channels * ome.stack.slices * ome.stack.moments <= pages)
        ome.pages = findPlanes(root, pixels, ome.stack, pages);
    if (ome.pages.empty() || std::ranges::min(ome.pages) < 0)
        return giveUp("names planes that are not in this file");
    if (const std::size_t images = childrenOf(root, "Image").size(); images > 1)
        notes.push_back(fmt::format("the file describes {} images, and only the first is read", images));
    readCalibration(pixels, ome);
    ome.details = detailsOf(document);
    return ome;
}

std::string omeDescription(const Stack& stack, const Image& image) {
    const std::string_view details = image.metadata().carried.get(Carried::Ome);
    pugi::xml_document document;
    if (!document.load_buffer(details.data(), details.size()))
        document.load_string(skeleton);
    Node pixels = childOf(childOf(document.document_element(), "Image"), "Pixels");
    const std::string_view name = pixels.name();
    const std::string prefix(name.substr(0, name.find(':') + 1));
    const int samples = image.storedChannels();
    const std::array<std::pair<const char*, int>, 5> sizes = {{{"SizeX", image.width()},
                                                               {"SizeY", image.height()},
                                                               {"SizeZ", stack.slices},
                                                               {"SizeT", stack.moments},
                                                               {"SizeC", stack.channels * samples}}};
    // What is said of each channel or plane holds only while all of them are there.
    const auto stays = [&](const auto& size) { return pixels.attribute(size.first).as_int() == size.second; };
    if (!std::ranges::all_of(sizes, stays))
        keepOnly(pixels, {stays(sizes.back()) ? "Channel" : ""});
    for (const auto& [size, count] : sizes)
        set(pixels, size, std::to_string(count));
    const SampleType type = image.type();
    set(pixels, "Type",
        std::string(type == SampleType::Float32   ? "float"
                    : type == SampleType::Float64 ? "double"
                                                  : toString(type)));
    set(pixels, "DimensionOrder", "XY" + stack.omeOrder);
    set(pixels, "BigEndian", std::endian::native == std::endian::big ? "true" : "false");
    set(pixels, "Interleaved", samples > 1 ? "true" : "false");
    for (int axis = 0; axis < 3 && !stack.unit(0).empty(); ++axis) {
        if (axis == 2 && stack.setting("spacing").empty())
            break;
        set(pixels, sizeNames.at(axis),
            axis == 2 ? stack.setting("spacing")
                      : fmt::format("{:.12g}", sizeInUnits(stack, image.metadata(), axis)));
        set(pixels, sizeNames.at(axis) + std::string("Unit"), stack.unit(axis));
    }
    if (!stack.setting("finterval").empty()) {
        set(pixels, "TimeIncrement", stack.setting("finterval"));
        set(pixels, "TimeIncrementUnit", stack.setting("tunit"));
    }
    for (int i = static_cast<int>(childrenOf(pixels, "Channel").size());
         i < stack.channels && childOf(pixels, "Plane").empty(); ++i) {
        const Node channel = pixels.append_child((prefix + "Channel").c_str());
        set(channel, "ID", fmt::format("Channel:0:{}", i));
        set(channel, "SamplesPerPixel", std::to_string(samples));
    }
    const Node plane = childOf(pixels, "Plane");
    const std::string runName = prefix + "TiffData";
    const Node run = plane.empty() ? pixels.append_child(runName.c_str())
                                   : pixels.insert_child_before(runName.c_str(), plane);
    set(run, "IFD", "0");
    set(run, "PlaneCount", std::to_string(stack.frames() * stack.depth()));
    return R"(<?xml version="1.0" encoding="UTF-8"?>)" + textOf(document);
}

} // namespace lacuna
