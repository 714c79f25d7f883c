#include <lacuna/io/formats/voxels/fields.h>
#include <lacuna/io/formats/voxels/voxels.h>

#include <lacuna/support/text.h>

#include <algorithm>
#include <cmath>

// Teem's loader opens whatever a header names, hands its pattern of names to sprintf, and cannot read one
// frame.

namespace lacuna {
namespace {

constexpr std::size_t mostAxes = 16;

/// The spellings of each type without spaces, in the order of SampleType.
constexpr std::array<std::string_view, 10> typeNames = {
    "uchar unsignedchar uint8 uint8_t",
    "signedchar int8 int8_t",
    "ushort unsignedshort unsignedshortint uint16 uint16_t",
    "short shortint signedshort signedshortint int16 int16_t",
    "uint unsignedint uint32 uint32_t",
    "int signedint int32 int32_t",
    "ulonglong unsignedlonglong unsignedlonglongint uint64 uint64_t",
    "longlong longlongint signedlonglong signedlonglongint int64 int64_t",
    "float",
    "double"};
/// In the order of Encoding.
constexpr std::array<std::string_view, 5> encodingNames = {"raw", "gz gzip", "bz2 bzip2", "txt text ascii",
                                                           "hex"};

/// Neither case nor spaces count in a field's name or in a keyword.
std::string keyword(std::string_view text) {
    std::string word = lowerCase(text);
    std::erase(word, ' ');
    return word;
}

bool isAmong(const std::string& word, std::string_view words) {
    const std::vector<std::string> all = wordsOf(words);
    return std::ranges::find(all, word) != all.end();
}

template <class Enum>
Enum choice(const Fields& fields, std::string_view name, std::span<const std::string_view> spellings) {
    const std::string text = valueOf(fields, {name});
    const auto found = std::ranges::find_if(
        spellings, [&](std::string_view words) { return isAmong(keyword(text), words); });
    if (found == spellings.end())
        throwBadField(name, text);
    return static_cast<Enum>(found - spellings.begin());
}

Fields readFields(InputFile& file) {
    file.line();
    Fields fields;
    for (std::optional<std::string> line; (line = file.line()) && !line->empty();) {
        const std::size_t colon = line->find(':');
        // 3D Slicer puts segments that overlap in layers of their own.
        if (line->starts_with("Segment0_"))
            fields["segments"] = "";
        if (line->starts_with('#') || line->find(":=") < line->find(": "))
            continue;
        if (colon == std::string::npos)
            throwBadField("line", *line);
        const std::string name = keyword(line->substr(0, colon));
        const std::string& value = fields[name] = trimmed(std::string_view(*line).substr(colon + 1));
        if (name == "datafile" && (value == "LIST" || value.starts_with("LIST ")))
            break;
    }
    return fields;
}

/// "(1,0,0) none (0,2,0)" gives three lists of numbers, of which the second is empty.
std::vector<std::vector<double>> vectorsOf(std::string_view name, const std::string& text) {
    std::vector<std::vector<double>> vectors;
    for (std::string_view rest = text; !(rest = trimmed(rest)).empty();) {
        const bool isNone = rest.starts_with("none");
        const std::size_t end = isNone ? 3 : rest.find(')');
        if (end == std::string::npos || !(isNone || rest.starts_with('(')))
            throwBadField(name, text);
        std::string inside(rest.substr(1, isNone ? 0 : end - 1));
        std::ranges::replace(inside, ',', ' ');
        std::vector<double>& numbers = vectors.emplace_back(realNumbers(name, inside));
        if (std::ranges::any_of(numbers, [](double number) { return std::isnan(number); }))
            numbers.clear();
        rest.remove_prefix(end + 1);
    }
    return vectors;
}

/// A list of strings in quotes.
std::vector<std::string> unitsOf(const std::string& text) {
    std::vector<std::string> units;
    const std::vector<std::string> parts = split(lowerCase(text), '"');
    for (std::size_t i = 1; i < parts.size(); i += 2)
        units.push_back(parts[i]);
    return units;
}

std::optional<double> unitAt(const std::vector<std::string>& units, std::size_t index) {
    return index < units.size() ? millimetresIn(units[index]) : std::nullopt;
}

std::vector<VoxelAxis> axesOf(const Fields& fields, const std::vector<std::vector<double>>& directions,
                              Notes& notes) {
    const std::int64_t count = wholeNumberOr("dimension", valueOf(fields, {"dimension"}), 0);
    if (count < 1 || count > static_cast<std::int64_t>(mostAxes))
        throwBadField("dimension", valueOf(fields, {"dimension"}));
    const std::vector<std::int64_t> sizes = wholeNumbers("sizes", valueOf(fields, {"sizes"}), count);
    const std::vector<std::string> kinds = wordsOf(lowerCase(valueOf(fields, {"kinds"})));
    if (sizes.empty())
        throwBadField("sizes", "");
    if (!kinds.empty() && kinds.size() != sizes.size())
        throwBadField("kinds", valueOf(fields, {"kinds"}));
    if (!directions.empty() && directions.size() != sizes.size())
        throwBadField("space directions", valueOf(fields, {"spacedirections"}));
    const bool isBytes = choice<SampleType>(fields, "type", typeNames) == SampleType::UInt8;
    std::vector<VoxelAxis> axes;
    int inSpace = 0;
    for (std::size_t i = 0; i < sizes.size(); ++i) {
        const std::string kind = kinds.empty() ? "???" : kinds[i];
        if (isAmong(kind, "complex hsv-color xyz-color"))
            throwBadField("kind of axis", kind);
        // ITK calls the colours of a picture a vector, and some programs call them nothing.
        const bool mayBeColour =
            i == 0 && isBytes && (sizes[i] == 3 || sizes[i] == 4) &&
            (kind == "vector" || (isAmong(kind, "??? none") && count > 2 &&
                                  (directions.empty() ? sizes[1] > 4 : directions[0].empty())));
        const bool isSpace =
            isAmong(kind, "domain space ??? none") && (directions.empty() || !directions[i].empty());
        const Role role = mayBeColour || kind.ends_with("-color") ? Role::Colour
                          : isSpace && inSpace < 3                ? Role::Space
                                                                  : Role::Frames;
        if (mayBeColour)
            notes.emplace_back("the first axis is taken as the channels of a colour image");
        inSpace += role == Role::Space ? 1 : 0;
        axes.push_back({sizes[i], role});
    }
    return axes;
}

/// Each axis has a spacing, or two ends, between which its samples lie as cells or as nodes. It is NaN
/// otherwise.
std::vector<double> spacingsOf(const Fields& fields, const std::vector<VoxelAxis>& axes) {
    std::vector<double> spacings = realNumbers("spacings", valueOf(fields, {"spacings"}), axes.size());
    const std::vector<double> lows = realNumbers("axis mins", valueOf(fields, {"axismins"}), axes.size());
    const std::vector<double> highs = realNumbers("axis maxs", valueOf(fields, {"axismaxs"}), axes.size());
    std::vector<std::string> centres = wordsOf(lowerCase(valueOf(fields, {"centers", "centerings"})));
    centres.resize(axes.size());
    for (std::size_t i = 0; i < std::min(lows.size(), highs.size()); ++i) {
        spacings.resize(axes.size(), NAN);
        if (std::isnan(spacings[i]))
            spacings[i] =
                (highs[i] - lows[i]) / static_cast<double>(axes[i].length - (centres[i] == "node" ? 1 : 0));
    }
    return spacings;
}

void readSpacings(const Fields& fields, VoxelFile& voxels) {
    const std::vector<double> spacings = spacingsOf(fields, voxels.axes);
    const std::vector<std::string> units = unitsOf(valueOf(fields, {"units"}));
    for (std::size_t i = 0, axis = 0; i < spacings.size(); ++i) {
        const std::string unit = i < units.size() ? units[i] : "";
        if (voxels.axes[i].role == Role::Space) {
            voxels.metadata.spacing.at(axis++) = spacings[i] * unitAt(units, i).value_or(1);
            voxels.metadata.spacingInMillimetres |= unitAt(units, i).has_value();
        } else if (isAmong(unit, "s sec ms msec") && spacings[i] > 0) {
            voxels.metadata.timeStep = spacings[i] * (unit.starts_with('m') ? 1e-3 : 1);
        }
    }
}

void readPlace(const Fields& fields, const std::vector<std::vector<double>>& directions, VoxelFile& voxels) {
    std::string space = keyword(valueOf(fields, {"space"}));
    std::erase(space, '-');
    const bool isRas = space.starts_with("ras") || space.starts_with("rightanteriorsuperior");
    const bool isLas = space.starts_with("las") || space.starts_with("leftanteriorsuperior");
    const bool isLps = space.starts_with("lps") || space.starts_with("leftposteriorsuperior");
    const std::vector<std::string> units = unitsOf(valueOf(fields, {"spaceunits"}));
    const auto inBody = [&](std::vector<double> vector) {
        vector.resize(3);
        return Vector3{(isRas ? vector[0] : 0 - vector[0]) * unitAt(units, 0).value_or(1),
                       (isRas || isLas ? vector[1] : 0 - vector[1]) * unitAt(units, 1).value_or(1),
                       vector[2] * unitAt(units, 2).value_or(1)};
    };
    std::vector<Vector3> steps;
    bool isFlat = true;
    for (std::size_t i = 0; i < directions.size(); ++i) {
        if (voxels.axes[i].role != Role::Space)
            continue;
        steps.push_back(inBody(directions[i]));
        isFlat &= directions[i].size() == 2;
    }
    if (steps.size() < 2)
        return;
    const auto origins = vectorsOf("space origin", valueOf(fields, {"spaceorigin"}));
    const Vector3 origin = inBody(origins.empty() ? std::vector<double>() : origins[0]);
    setPlace(voxels.metadata, steps, origin);
    if (!units.empty() && !units[0].empty() && !unitAt(units, 0))
        voxels.notes.push_back("the unit " + excerpt(units[0]) +
                               " is not known, and is taken as millimetres");
    if (isFlat && isPlainPicture(*voxels.metadata.affine))
        voxels.metadata.affine.reset();
    else if (!isRas && !isLas && !isLps)
        voxels.notes.emplace_back(
            "the file names no body axes; they are taken as left, posterior and superior, as ITK does");
}

std::vector<LoadedImage> read(InputFile& file, std::optional<int> frame) {
    const Fields fields = readFields(file);
    VoxelFile voxels;
    const auto directions = vectorsOf("space directions", valueOf(fields, {"spacedirections"}));
    voxels.axes = axesOf(fields, directions, voxels.notes);
    readSpacings(fields, voxels);
    readPlace(fields, directions, voxels);

    VoxelStore& store = voxels.store;
    store.type = choice<SampleType>(fields, "type", typeNames);
    store.encoding = choice<Encoding>(fields, "encoding", encodingNames);
    if (sampleSize(store.type) > 1 && store.encoding != Encoding::Text)
        store.order = choice<int>(fields, "endian", std::array<std::string_view, 2>{"little", "big"}) == 0
                          ? std::endian::little
                          : std::endian::big;
    store.skippedLines = wholeNumberOr("line skip", valueOf(fields, {"lineskip"}), 0);
    const bool isCompressed = store.encoding == Encoding::Deflate || store.encoding == Encoding::Bzip2;
    (isCompressed ? store.skippedDecoded : store.skippedBytes) =
        wholeNumberOr("byte skip", valueOf(fields, {"byteskip"}), 0);
    if (fields.contains("datafile"))
        store.files = dataFiles(file, fields.at("datafile"));
    const bool withLayers = fields.contains("segments") && frame == 0;
    std::vector<LoadedImage> frames = readVoxels(file, voxels, withLayers ? std::nullopt : frame);
    file.finish();
    for (std::size_t layer = 1; withLayers && layer < frames.size(); ++layer) {
        const std::span<const std::byte> samples = frames[layer].image.bytes(0);
        frames[0].image.metadata().carried.append(
            Carried::Layers, {reinterpret_cast<const char*>(samples.data()), samples.size()});
    }
    return frames;
}

} // namespace

LoadedImage readNrrd(InputFile& file, const ReadOptions& options) {
    return std::move(read(file, options.frame).front());
}

std::vector<LoadedImage> readNrrdFrames(InputFile& file) {
    return read(file, std::nullopt);
}

} // namespace lacuna
