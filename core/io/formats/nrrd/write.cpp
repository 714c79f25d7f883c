#include <lacuna/io/formats/voxels/fields.h>
#include <lacuna/io/formats/voxels/voxels.h>
#include <lacuna/support/text.h>

#include <fmt/format.h>

namespace lacuna {
namespace {

std::string vectorText(const Affine& affine, int column) {
    return '(' + joinNumbers(columnOf(affine, column), ',') + ')';
}

std::string headerOf(const Image& image, int frames) {
    const Metadata& metadata = image.metadata();
    const bool isColour = image.channels() > 1;
    // A slice keeps its third axis, which says how thick it is.
    const int count = image.extent().isVolume() || metadata.affine ? 3 : 2;
    const auto perAxis = [&](const std::string& name, const std::string& ofColour, const auto& ofSpace,
                             const std::string& ofFrames) {
        std::string line = name + ':' + (isColour ? ' ' + ofColour : "");
        for (int axis = 0; axis < count; ++axis)
            line += ' ' + std::string(ofSpace(axis));
        return line + (frames > 1 ? ' ' + ofFrames : "") + '\n';
    };
    const std::array sides = {image.width(), image.height(), image.extent().depth};
    const std::string_view type = image.type() == SampleType::Float32   ? "float"
                                  : image.type() == SampleType::Float64 ? "double"
                                                                        : toString(image.type());
    std::string text = fmt::format("NRRD0004\ntype: {}\ndimension: {}\n", type,
                                   count + (isColour ? 1 : 0) + (frames > 1 ? 1 : 0));
    text += perAxis(
        "sizes", std::to_string(image.storedChannels()),
        [&](int axis) { return std::to_string(sides.at(axis)); }, std::to_string(frames));
    text += perAxis(
        "kinds", image.hasAlpha() ? "RGBA-color" : "RGB-color", [](int) { return "domain"; }, "list");
    if (metadata.affine) {
        const Affine affine = otherBodyAxes(*metadata.affine);
        text += "space: left-posterior-superior\n";
        if (metadata.spacingInMillimetres)
            text += "space units: \"mm\" \"mm\" \"mm\"\n";
        text += perAxis(
            "space directions", "none", [&](int axis) { return vectorText(affine, axis); }, "none");
        text += "space origin: " + vectorText(affine, 3) + '\n';
    }
    // An axis that has a direction may have neither a spacing nor a unit.
    if (const double seconds = frames > 1 ? secondsPerFrame(metadata) : 0; !metadata.affine || seconds > 0) {
        const auto spacing = [&](int axis) {
            return metadata.affine ? "nan" : formatNumber(metadata.spacing.at(axis));
        };
        const auto unit = [&](int) {
            return !metadata.affine && metadata.spacingInMillimetres ? R"("mm")" : R"("")";
        };
        text += perAxis("spacings", "nan", spacing, seconds > 0 ? formatNumber(seconds) : "nan");
        text += perAxis("units", R"("")", unit, seconds > 0 ? R"("s")" : R"("")");
    }
    return text + "endian: little\n";
}

} // namespace

void writeNrrd(OutputFile& file, const std::vector<const Image*>& frames) {
    const StoredFrames stored(frames);
    file.write(headerOf(stored.first(), stored.count()));
    if (file.isNamed(".nhdr"))
        return file.write("encoding: raw\ndata file: " + writeDetachedVoxels(file, stored) + '\n');
    file.write("encoding: gzip\n\n");
    stored.write(file, std::endian::little, true);
}

} // namespace lacuna
