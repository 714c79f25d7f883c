#include <lacuna/io/formats/tiff/stack.h>

#include <lacuna/io/privacy.h>
#include <lacuna/support/error.h>
#include <lacuna/support/text.h>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <algorithm>
#include <cmath>

namespace lacuna {
namespace {

constexpr int mostPages = 10'000'000;

using Units = std::initializer_list<std::pair<std::string_view, double>>;

/// ImageJ spells the micro sign as an escape, and older versions in Latin-1.
const Units millimetres = {{"pm", 1e-9}, {"Å", 1e-7},      {"\\u00C5", 1e-7},  {"nm", 1e-6},
                           {"um", 1e-3}, {"micron", 1e-3}, {"microns", 1e-3},  {"micrometer", 1e-3},
                           {"µm", 1e-3}, {"μm", 1e-3},     {"\\u00B5m", 1e-3}, {"\xb5m", 1e-3},
                           {"mm", 1},    {"cm", 10},       {"inch", 25.4},     {"in", 25.4},
                           {"m", 1e3},   {"meter", 1e3}};
const Units seconds = {{"", 1},      {"s", 1},     {"sec", 1},  {"ms", 1e-3}, {"msec", 1e-3},
                       {"us", 1e-6}, {"µs", 1e-6}, {"min", 60}, {"h", 3600},  {"hour", 3600}};

std::optional<double> sizeOf(std::string_view unit, const Units& units) {
    const auto* found = std::ranges::find(units, unit, &Units::value_type::first);
    return found != units.end() ? std::optional(found->second) : std::nullopt;
}

/// What a length in the stack's unit is multiplied by in Metadata::spacing.
double spacingFactor(const Stack& stack, int axis) {
    return sizeOf(stack.unit(0), millimetres) ? sizeOf(stack.unit(axis), millimetres).value_or(1) : 1;
}

/// ImageJ's function 0 is a straight line. It is also how ImageJ stores signed values.
void scaleValues(const Stack& stack, LoadedImage& loaded) {
    if (stack.setting("cf").empty() || loaded.image.channels() > 1 || isFloating(loaded.image.type()))
        return;
    const double slope = stack.number("c1").value_or(0);
    if (stack.number("cf") != 0 || !std::isnormal(slope)) {
        loaded.notes.emplace_back(
            "ImageJ's calibration of the values is no straight line, so they are taken as stored");
        return;
    }
    loaded.image.metadata().slope = slope;
    loaded.image.metadata().intercept = stack.number("c0").value_or(0);
}

/// For frames from another format.
Stack newStack(const Metadata& metadata) {
    constexpr int timeBits = 0x38;
    constexpr int niftiMilliseconds = 16;
    Stack stack;
    if (metadata.spacingInMillimetres)
        stack.settings["unit"] = "mm";
    const double step =
        metadata.timeStep > 0 || !metadata.nifti ? metadata.timeStep : metadata.nifti->frameSteps[0];
    if (step > 0)
        stack.settings["finterval"] = fmt::format("{:.7g}", step);
    if (metadata.timeStep == 0 && metadata.nifti && (metadata.nifti->units & timeBits) == niftiMilliseconds)
        stack.settings["tunit"] = "ms";
    return stack;
}

} // namespace

int Stack::pageOf(int frame, int z) const {
    return isFilm() ? pageOf(frame, 0, z) : pageOf(frame % channels, z, frame / channels);
}

int Stack::pageOf(int channel, int slice, int moment) const {
    int page = 0;
    int step = 1;
    std::string order = omeOrder.empty() ? setting("order") : omeOrder;
    std::ranges::transform(order, order.begin(), [](unsigned char letter) { return std::toupper(letter); });
    order.erase(0, order.starts_with("XY") ? 2 : 0);
    if (!std::ranges::is_permutation(order, std::string_view("CZT")))
        order = "CZT";
    for (const char axis : order) {
        page += step * (axis == 'C' ? channel : axis == 'Z' ? slice : moment);
        step *= axis == 'C' ? channels : axis == 'Z' ? slices : moments;
    }
    return page;
}

std::string Stack::setting(const std::string& key) const {
    return settings.contains(key) ? settings.at(key) : std::string();
}

std::optional<double> Stack::number(const std::string& key) const {
    return parseNumber(setting(key));
}

std::string Stack::unit(int axis) const {
    const std::string own = setting(std::array{"unit", "yunit", "zunit"}.at(axis));
    return own.empty() ? setting("unit") : own;
}

int checkedCount(double count, std::string_view what) {
    if (!(count >= 1 && count <= mostPages))
        throw Error(fmt::format("the stack's description claims {} {}", count, what));
    return static_cast<int>(count);
}

std::optional<Stack> parseStack(std::string_view description) {
    if (!description.starts_with("ImageJ=") && !description.starts_with("SCIFIO="))
        return std::nullopt;
    Stack stack;
    for (std::string line : split(description, '\n')) {
        std::erase(line, '\r');
        if (const std::size_t equals = line.find('='); equals != std::string::npos)
            stack.settings[line.substr(0, equals)] = line.substr(equals + 1);
    }
    const auto count = [&](const char* key) { return checkedCount(stack.number(key).value_or(1), key); };
    stack.channels = count("channels");
    stack.slices = count("slices");
    stack.moments = count("frames");
    const int described = checkedCount(1.0 * stack.channels * stack.slices * stack.moments, "images");
    if (described == 1)
        stack.slices = count("images");
    stack.omeOrder = stack.setting("ome-order");
    for (const char* key :
         {"ImageJ", "SCIFIO", "images", "channels", "slices", "frames", "hyperstack", "ome-order"})
        stack.settings.erase(key);
    std::erase_if(stack.settings, [](const auto& entry) { return isPrivate(entry.first, entry.second); });
    return stack;
}

std::optional<Stack> parseArrayShape(std::string_view description, int pages, int samples, Notes& notes) {
    constexpr std::size_t longest = 1 << 16;
    const auto shallow = [](int depth, auto, auto&) { return depth < 3; };
    const auto json = description.starts_with('{') && description.size() < longest
                          ? nlohmann::json::parse(description, shallow, false)
                          : nlohmann::json();
    if (!json.is_object() || !json.contains("shape") || !json["shape"].is_array())
        return std::nullopt;
    const std::string axes =
        json.contains("axes") && json["axes"].is_string() ? json["axes"].get<std::string>() : "";
    // The leading axes count the pages. They are taken here from the fastest on.
    std::vector<std::pair<char, int>> leading;
    double product = 1;
    for (std::size_t axis = 0; product < pages && axis + (samples > 1 ? 3 : 2) < json["shape"].size();
         ++axis) {
        const double length = json["shape"][axis].is_number() ? json["shape"][axis].get<double>() : 0;
        product *= length;
        if (length > 1 && length <= pages)
            leading.insert(leading.begin(), {axes.size() == json["shape"].size() ? axes[axis] : '?',
                                             static_cast<int>(length)});
    }
    if (product != pages || leading.empty() || (leading.size() == 1 && leading[0].first != 'C'))
        return std::nullopt;
    std::string unnamed = "ZT";
    std::erase_if(unnamed, [&](char name) { return axes.find(name) != std::string::npos; });
    Stack stack;
    std::string& order = stack.settings["order"];
    for (auto [name, length] : leading) {
        if (std::string_view("CZT").find(name) == std::string_view::npos) {
            name = unnamed.empty() ? 'T' : unnamed[0];
            unnamed.erase(0, 1);
        }
        if (order.find(name) == std::string::npos)
            order += name;
        else if (order.back() != name)
            return std::nullopt;
        (name == 'C' ? stack.channels : name == 'Z' ? stack.slices : stack.moments) *= length;
    }
    for (const char name : {'C', 'Z', 'T'})
        order.append(order.find(name) == std::string::npos ? 1 : 0, name);
    if (1.0 * stack.channels * stack.slices * stack.moments != pages)
        return std::nullopt;
    if (axes.empty())
        notes.push_back(fmt::format("the array's axes have no names, and are taken as {} frames of {} slices",
                                    stack.frames(), stack.depth()));
    return stack;
}

Stack calibrationOf(Stack stack) {
    constexpr std::array<std::string_view, 22> needed = {
        "unit", "yunit", "zunit", "spacing", "xorigin", "yorigin", "zorigin", "finterval",
        "fps",  "tunit", "loop",  "order",   "mode",    "min",     "max",     "vunit",
        "cf",   "c0",    "c1",    "c2",      "c3",      "c4"};
    std::erase_if(stack.settings,
                  [&](const auto& entry) { return std::ranges::count(needed, entry.first) == 0; });
    return stack;
}

std::string toString(const Stack& stack) {
    // ImageJ reads its fields whatever version is named.
    std::string text = "ImageJ=1.11a\n";
    for (const auto& [key, count] : {std::pair("images", stack.frames() * stack.depth()),
                                     {"channels", stack.channels},
                                     {"slices", stack.slices},
                                     {"frames", stack.moments}}) {
        if (count > 1)
            text += fmt::format("{}={}\n", key, count);
    }
    if (stack.frames() > 1)
        text += "hyperstack=true\n";
    if (!stack.omeOrder.empty())
        text += fmt::format("ome-order={}\n", stack.omeOrder);
    for (const auto& [key, value] : stack.settings)
        text += fmt::format("{}={}\n", key, value.substr(0, value.find('\n')));
    return text;
}

void calibrate(const Stack& stack, const std::array<double, 2>& density, LoadedImage& loaded) {
    Metadata& metadata = loaded.image.metadata();
    metadata.carried.set(Carried::Stack, toString(stack));
    metadata.framesPerMoment = stack.channels;
    if (!stack.unit(0).empty() && density[0] > 0 && density[1] > 0) {
        metadata.spacingInMillimetres = sizeOf(stack.unit(0), millimetres).has_value();
        metadata.spacing = {spacingFactor(stack, 0) / density[0], spacingFactor(stack, 1) / density[1], 0};
        const std::optional<double> step = stack.isFilm() ? std::nullopt : stack.number("spacing");
        // ImageJ leaves a step of 1 out. Where there is no step at all, voxels are taken as cubes.
        const bool isOne = stack.omeOrder.empty() && !stack.isFilm();
        metadata.spacing[2] =
            step || isOne ? step.value_or(1) * spacingFactor(stack, 2) : metadata.spacing[0];
    }
    if (stack.channels == 1 && stack.frames() > 1)
        metadata.timeStep =
            stack.number("finterval").value_or(0) * sizeOf(stack.setting("tunit"), seconds).value_or(0);
    scaleValues(stack, loaded);
}

std::optional<Stack> carriedStack(const Metadata& metadata) {
    return parseStack(metadata.carried.get(Carried::Stack));
}

int framesPerMoment(const Metadata& metadata) {
    return metadata.framesPerMoment;
}

std::optional<Stack> stackFor(const Image& image, int frames) {
    const Metadata& metadata = image.metadata();
    const std::optional<Stack> origin = carriedStack(metadata);
    if (!origin && frames == 1)
        return std::nullopt;
    Stack stack = origin ? *origin : newStack(metadata);
    // ImageJ itself reads only its usual order.
    stack.settings.erase("order");
    const bool isFilm = stack.isFilm();
    if (frames % stack.channels != 0) {
        stack.channels = 1;
        // They are about the channels together, or the one that was on view.
        for (const char* key : {"mode", "min", "max"})
            stack.settings.erase(key);
    }
    stack.slices = image.extent().depth;
    stack.moments = frames / stack.channels;
    if (isFilm && stack.moments == 1)
        std::swap(stack.slices, stack.moments);
    const bool hasStep = origin ? !stack.setting("spacing").empty() : stack.slices > 1;
    if (!isFilm && hasStep && !stack.unit(0).empty())
        stack.settings["spacing"] = fmt::format("{:.12g}", sizeInUnits(stack, metadata, 2));
    for (const char* key : {"cf", "c0", "c1"}) {
        if (origin && origin->number("cf") == 0 && !metadata.isScaled())
            stack.settings.erase(key);
    }
    if (metadata.isScaled()) {
        stack.settings["cf"] = formatNumber(0);
        stack.settings["c0"] = formatNumber(metadata.intercept);
        stack.settings["c1"] = formatNumber(metadata.slope);
    }
    return stack;
}

double sizeInUnits(const Stack& stack, const Metadata& metadata, int axis) {
    return metadata.spacing.at(axis) / spacingFactor(stack, axis);
}

} // namespace lacuna
