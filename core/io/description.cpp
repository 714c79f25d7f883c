#include <lacuna/io/description.h>

#include <lacuna/imaging/gaps.h>
#include <lacuna/imaging/slices.h>
#include <lacuna/imaging/value_range.h>

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <nlohmann/json.hpp>

namespace lacuna {

std::string descriptionText(const LoadedImage& loaded) {
    const Image& image = loaded.image;
    const Metadata& metadata = image.metadata();
    const bool isVolume = image.extent().isVolume();
    std::string text;
    const auto add = [&](std::string_view name, std::string_view value) {
        text += fmt::format("{:13}{}\n", name, value);
    };
    add("format", metadata.format);
    add("size", toString(image.extent()));
    if (loaded.frames > 1)
        add("frames", std::to_string(loaded.frames));
    add("samples", fmt::format("{}, {}{}{}", toString(image.type()), image.channels() == 1 ? "gray" : "RGB",
                               image.hasAlpha() ? " with alpha" : "",
                               metadata.lowIsWhite ? ", the lowest is white" : ""));
    if (metadata.isScaled())
        add("scaling", fmt::format("slope {:.7g}, intercept {:.7g}", metadata.slope, metadata.intercept));
    const Range values = measuredRange(image);
    add("values", fmt::format("{:.7g} to {:.7g}", values.low, values.high));
    add("missing", std::to_string(countMissing(ownGaps(image))));
    if (metadata.noData)
        add("no data", fmt::format("{:.7g}", *metadata.noData));
    if (metadata.padding)
        add("padding", fmt::format("{} pixels of {:.7g} to {:.7g}", countMissing(paddingPixels(image)),
                                   metadata.padding->low, metadata.padding->high));
    if (metadata.spacingInMillimetres || metadata.spacing != Metadata().spacing)
        add("spacing",
            fmt::format("{:.6g}{}", fmt::join(std::span(metadata.spacing).first(isVolume ? 3 : 2), " x "),
                        metadata.spacingInMillimetres ? " mm" : ""));
    for (const Axis axis : {Axis::X, Axis::Y, Axis::Z}) {
        if (const SliceLabels labels = sliceLabels(image, axis);
            metadata.affine && (isVolume || axis == Axis::Z))
            add(isVolume ? fmt::format("across {}", toString(axis)) : "plane",
                fmt::format("{}, with {} on the left and {} at the top", labels.plane, labels.left,
                            labels.top));
    }
    return text;
}

std::string descriptionJson(const LoadedImage& loaded) {
    using Json = nlohmann::ordered_json;
    const Image& image = loaded.image;
    const Metadata& metadata = image.metadata();
    const Range values = measuredRange(image);
    const Json facts = {
        {"version", 1},
        {"format", metadata.format},
        {"width", image.width()},
        {"height", image.height()},
        {"depth", image.extent().depth},
        {"frames", loaded.frames},
        {"channels", image.channels()},
        {"alpha", image.hasAlpha()},
        {"type", toString(image.type())},
        {"slope", metadata.slope},
        {"intercept", metadata.intercept},
        {"min", values.low},
        {"max", values.high},
        {"missing", countMissing(ownGaps(image))},
        {"no_data", metadata.noData ? Json(*metadata.noData) : Json()},
        {"padding", metadata.padding ? Json{metadata.padding->low, metadata.padding->high} : Json()},
        {"low_is_white", metadata.lowIsWhite},
        {"spacing", metadata.spacing},
        {"spacing_unit", metadata.spacingInMillimetres ? Json("mm") : Json()},
        {"affine", metadata.affine ? Json(*metadata.affine) : Json()},
        {"notes", loaded.notes},
    };
    return facts.dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
}

} // namespace lacuna
