#include "app/cli/read_options.h"

#include <lacuna/support/text.h>

#include <fmt/format.h>

#include <cmath>

namespace lacuna::cli {
namespace {

RawLayout parseRawLayout(const std::string& text) {
    const auto refuse = [&](std::string_view part) {
        return UsageError(fmt::format("'{}' has no valid {}; the form is WxH[xD]:TYPE[:big|little], such as "
                                      "181x217x181:uint8",
                                      text, part));
    };
    const std::vector<std::string> parts = split(text, ':');
    std::vector<int> sides;
    for (const std::string& side : split(parts[0], 'x')) {
        const double length = parseNumber(side).value_or(0);
        if (length < 1 || length > 1e9 || length != std::floor(length))
            throw refuse("size");
        sides.push_back(static_cast<int>(length));
    }
    if (sides.size() < 2 || sides.size() > 3)
        throw refuse("size");
    RawLayout layout{{sides[0], sides[1], sides.size() == 3 ? sides[2] : 1}};
    while (parts.size() < 2 || toString(layout.type) != parts[1]) {
        if (layout.type == SampleType::Float64)
            throw refuse("type (uint8 to uint64, int8 to int64, float32 or float64)");
        layout.type = static_cast<SampleType>(static_cast<int>(layout.type) + 1);
    }
    if (parts.size() > 3 || (parts.size() == 3 && parts[2] != "big" && parts[2] != "little"))
        throw refuse("byte order");
    layout.byteOrder = parts.back() == "big" ? std::endian::big : std::endian::little;
    return layout;
}

} // namespace

Options fileOptions() {
    return {
        {"--frame", "N|all", "The volume to take from 4-D data or a stack's channels, from 0, or every one"},
        {"--raw", "WxH[xD]:TYPE[:big|little]",
         "Read INPUT as headerless samples, or as a folder of such slices"}};
}

bool takesAllFrames(const Arguments& arguments) {
    return arguments.text("--frame") == "all";
}

ReadOptions readOptions(const Arguments& arguments) {
    return {takesAllFrames(arguments) ? 0 : static_cast<int>(arguments.count("--frame").value_or(0)),
            arguments.parsed("--raw", parseRawLayout), arguments.has("--patient-details")};
}

} // namespace lacuna::cli
