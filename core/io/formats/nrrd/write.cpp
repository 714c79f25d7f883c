#include <lacuna/io/formats/voxels/fields.h>
#include <lacuna/io/formats/voxels/voxels.h>

#include <fmt/core.h>

namespace lacuna {
namespace {

std::string vectorText(const Affine& affine, int column) {
    return '(' + joinNumbers(columnOf(affine, column), ',') + ')';
}

std::string headerOf(const Image& image) {
    const Metadata& metadata = image.metadata();
    const bool isColour = image.channels() > 1;
    // A slice keeps its third axis, which says how thick it is.
    const int count = image.extent().isVolume() || metadata.affine ? 3 : 2;
    const auto perAxis = [&](const std::string& name, const std::string& ofColour, const auto& ofAxis) {
        std::string line = name + ':' + (isColour ? ' ' + ofColour : "");
        for (int axis = 0; axis < count; ++axis)
            line += ' ' + std::string(ofAxis(axis));
        return line + '\n';
    };
    const std::array sides = {image.width(), image.height(), image.extent().depth};
    const std::string_view type = image.type() == SampleType::Float32   ? "float"
                                  : image.type() == SampleType::Float64 ? "double"
                                                                        : toString(image.type());
    std::string text = fmt::format("NRRD0004\ntype: {}\ndimension: {}\n", type, count + (isColour ? 1 : 0));
    text += perAxis("sizes", std::to_string(image.storedChannels()),
                    [&](int axis) { return std::to_string(sides.at(axis)); });
    text += perAxis("kinds", image.hasAlpha() ? "RGBA-color" : "RGB-color", [](int) { return "domain"; });
    if (metadata.affine) {
        const Affine affine = otherBodyAxes(*metadata.affine);
        text += "space: left-posterior-superior\n";
        text += perAxis("space directions", "none", [&](int axis) { return vectorText(affine, axis); });
        text += "space origin: " + vectorText(affine, 3) + '\n';
    } else {
        text += perAxis("spacings", "nan",
                        [&](int axis) { return fmt::format("{}", metadata.spacing.at(axis)); });
        if (metadata.spacingInMillimetres)
            text += perAxis("units", R"("")", [](int) { return R"("mm")"; });
    }
    return text + "endian: little\n";
}

} // namespace

void writeNrrd(OutputFile& file, const Image& shown) {
    const std::optional<Image> stored = unturned(shown);
    const Image& image = stored ? *stored : shown;
    file.write(headerOf(image));
    if (file.isNamed(".nhdr"))
        return file.write("encoding: raw\ndata file: " + writeDetachedVoxels(file, image) + '\n');
    file.write("encoding: gzip\n\n");
    writeVoxels(file, image, std::endian::little, true);
}

} // namespace lacuna
