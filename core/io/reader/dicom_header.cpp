#include <lacuna/io/reader/dicom_stream.h>
#include <lacuna/io/reader/dicom_values.h>
#include <lacuna/io/samples.h>
#include <lacuna/support/error.h>

#include <cmath>

namespace lacuna {
namespace {

using gdcm::DataSet;
using gdcm::Tag;

double firstOr(const std::vector<double>& numbers, double fallback) {
    return numbers.empty() ? fallback : numbers[0];
}

bool areUsable(const std::vector<double>& numbers, std::size_t count) {
    return numbers.size() == count && std::ranges::all_of(numbers, [](double n) { return std::isfinite(n); });
}

/// Magnitude, phase, real and imaginary pictures, in that order.
double componentOf(const Scope& scope) {
    // Image Type, Frame Type and Complex Image Component.
    std::string words = "\\";
    for (const Tag& tag : {Tag(0x8, 0x8), Tag(0x8, 0x9007), Tag(0x8, 0x9208)})
        words += textOf(scope.holding(tag), tag) + '\\';
    const auto says = [&](std::initializer_list<std::string> values) {
        return std::ranges::any_of(values, [&](const std::string& value) {
            return words.find('\\' + value + '\\') != std::string::npos;
        });
    };
    return says({"P", "PHASE", "PHASEMAP"}) ? 1 : says({"R", "REAL"}) ? 2 : says({"I", "IMAGINARY"}) ? 3 : 0;
}

std::vector<double> labelsOf(const Scope& scope) {
    const auto real = [&](const Tag& tag, std::size_t index = 0) {
        return numberAt<double>(scope.bytes(tag), index * sizeof(double), std::endian::native);
    };
    const auto number = [&](const Tag& tag, double fallback = 0) {
        return firstOr(scope.numbers(tag), fallback);
    };
    std::vector<double> labels{
        number({0x20, 0x100}, numberAt<std::uint32_t>(scope.bytes({0x20, 0x9128}), 0,
                                                      std::endian::native)), // Temporal position
        number({0x20, 0x12}),                                                // Acquisition Number
        number({0x18, 0x1060}, real({0x20, 0x9153})),                        // Trigger Time
        componentOf(scope),
        number({0x18, 0x86}),                       // Echo Numbers
        number({0x18, 0x81}, real({0x18, 0x9082})), // Echo Time
        number({0x18, 0x82}, real({0x18, 0x9079})), // Inversion Time
        real({0x18, 0x9087}),                       // Diffusion b-value
    };
    for (std::size_t axis = 0; axis < 3; ++axis)
        labels.push_back(real({0x18, 0x9089}, axis)); // Diffusion Gradient Orientation
    std::ranges::replace_if(
        labels, [](double label) { return !std::isfinite(label); }, 0);
    return labels;
}

DicomFrame readFrame(const Scope& scope) {
    DicomFrame frame{.labels = labelsOf(scope),
                     .segment = numberAt<std::uint16_t>(scope.bytes({0x62, 0xb}), 0, std::endian::native)};
    if (const auto a = scope.numbers({0x28, 0x34}); areUsable(a, 2) && a[0] > 0 && a[1] > 0)
        frame.aspect = a[0] / a[1];
    if (const auto p = scope.numbers({0x20, 0x32}); areUsable(p, 3))
        frame.position = {p[0], p[1], p[2]};
    if (const auto d = scope.numbers({0x20, 0x37}); areUsable(d, 6))
        frame.directions = {Vector3{d[0], d[1], d[2]}, Vector3{d[3], d[4], d[5]}};
    // Nominal Scanned Pixel Spacing, Imager Pixel Spacing, then Pixel Spacing. Each gives the distance
    // between rows first.
    for (const Tag& tag : {Tag(0x18, 0x2010), Tag(0x18, 0x1164), Tag(0x28, 0x30)}) {
        if (const auto s = scope.numbers(tag); areUsable(s, 2) && s[0] > 0 && s[1] > 0)
            frame.spacing = {s[1], s[0]};
    }
    // Slice Thickness, then Spacing Between Slices.
    for (const Tag& tag : {Tag(0x18, 0x50), Tag(0x18, 0x88)}) {
        if (const double step = firstOr(scope.numbers(tag), 0); std::isnormal(step))
            frame.thickness = step;
    }
    // Temporal Resolution, or else Repetition Time.
    frame.timeStep = firstOr(scope.numbers({0x20, 0x110}), firstOr(scope.numbers({0x18, 0x80}), 0));
    const double doseScaling = firstOr(scope.numbers({0x3004, 0xe}), 1);
    frame.slope = firstOr(scope.numbers({0x28, 0x1053}), doseScaling);
    frame.intercept = firstOr(scope.numbers({0x28, 0x1052}), 0);
    if (!std::isfinite(frame.slope + frame.intercept))
        throw Error("the rescale slope or intercept is not a number");
    frame.slope = frame.slope == 0 ? 1 : frame.slope;
    return frame;
}

void readFrames(const DataSet& set, bool patientDetails, DicomHeader& header) {
    const std::size_t count = header.extent.depth;
    const std::vector<DataSet> shared = itemsOf(set, {0x5200, 0x9229});
    const std::vector<DataSet> perFrame = itemsOf(set, {0x5200, 0x9230});
    const std::vector<double> gridOffsets = numbersOf(set, {0x3004, 0xc});
    for (std::size_t i = 0; i < count; ++i) {
        std::vector<const DataSet*> groups;
        if (i < perFrame.size())
            groups.push_back(&perFrame[i]);
        if (!shared.empty())
            groups.push_back(&shared[0]);
        const Scope scope(set, groups);
        if (i == 0)
            header.carried = carriedBlock(scope, patientDetails);
        DicomFrame& frame = header.frames.emplace_back(readFrame(scope));
        // Without groups the position is that of the first frame, and the others follow it.
        if (perFrame.empty() && frame.position && frame.directions) {
            const double offset = areUsable(gridOffsets, count) ? gridOffsets[i] - gridOffsets[0]
                                                                : static_cast<double>(i) * frame.thickness;
            frame.position =
                plus(*frame.position, offset, cross((*frame.directions)[0], (*frame.directions)[1]));
        }
    }
}

/// A value, and perhaps the other end of a range of them, in the type of the pixels.
template <class T>
std::optional<Range> paddingOf(const DataSet& set, const Tag& value, const Tag& limit) {
    std::vector<double> ends;
    for (const Tag& tag : {value, limit}) {
        if (const std::string_view bytes = elementBytes(set, tag); bytes.size() == sizeof(T))
            ends.push_back(numberAt<T>(bytes, 0, std::endian::native));
    }
    if (elementBytes(set, value).size() != sizeof(T) || std::isnan(ends.front()) || std::isnan(ends.back()))
        return std::nullopt;
    return Range{std::ranges::min(ends), std::ranges::max(ends)};
}

void readValueKind(const DataSet& set, DicomHeader& header) {
    if (set.FindDataElement(Tag(0x7fe0, 0x8))) {
        header.floatType = SampleType::Float32;
        header.padding = paddingOf<float>(set, {0x28, 0x122}, {0x28, 0x124});
    } else if (set.FindDataElement(Tag(0x7fe0, 0x9))) {
        header.floatType = SampleType::Float64;
        header.padding = paddingOf<double>(set, {0x28, 0x123}, {0x28, 0x125});
    } else {
        // Many files call a negative padding value unsigned, so the pixels' own sign decides.
        const bool isSigned =
            numberAt<std::uint16_t>(elementBytes(set, {0x28, 0x103}), 0, std::endian::native) == 1;
        header.padding = (isSigned ? paddingOf<std::int16_t> : paddingOf<std::uint16_t>)(set, {0x28, 0x120},
                                                                                         {0x28, 0x121});
    }
}

} // namespace

DicomHeader readDicomHeader(const std::filesystem::path& path, bool patientDetails) {
    const Tag rows(0x28, 0x10);
    const Tag columns(0x28, 0x11);
    const Tag pixelData(0x7fe0, 0x10);
    DicomStream stream(path);
    gdcm::Reader reader;
    stream.feed(reader, [&] { return reader.ReadUpToTag(pixelData, {pixelData}); });
    const DataSet& set = reader.GetFile().GetDataSet();
    DicomHeader header{path, textOf(set, {0x20, 0xe}), firstOr(numbersOf(set, {0x20, 0x13}), 0)};
    // Spectra, raw data and makers' private objects may have rows and columns, but they have no Bits
    // Allocated.
    const std::string kind = textOf(set, {0x8, 0x16});
    const bool isOther =
        !kind.empty() && (!kind.starts_with("1.2.840.10008.") || kind == "1.2.840.10008.5.1.4.1.1.4.2" ||
                          kind == "1.2.840.10008.5.1.4.1.1.66");
    if ((!set.FindDataElement(rows) && !set.FindDataElement(columns)) ||
        (isOther && elementBytes(set, {0x28, 0x100}).empty()))
        return header;

    const double count = firstOr(numbersOf(set, {0x28, 0x8}), 1);
    if (!(count >= 0 && count <= 1e6))
        throw Error("the number of frames is not valid");
    const auto side = [&](const Tag& tag) {
        return numberAt<std::uint16_t>(elementBytes(set, tag), 0, std::endian::native);
    };
    header.extent = checkedExtent(side(columns), side(rows), std::max(1, static_cast<int>(count)));
    readFrames(set, patientDetails, header);
    header.isSegmentation = textOf(set, {0x8, 0x60}) == "SEG";
    header.instance = std::isfinite(header.instance) ? header.instance : 0;

    readValueKind(set, header);
    if (reader.GetFile().GetHeader().GetDataSetTransferSyntax() ==
            gdcm::TransferSyntax::ExplicitVRBigEndian &&
        !header.floatType && side({0x28, 0x100}) == 32)
        header.notes.push_back(
            "the 32-bit pixels are read with their low half first, as the standard has it for big-endian "
            "files; some programs write them the other way");
    header.lowIsWhite = textOf(set, {0x28, 0x4}) == "MONOCHROME1";
    if (textOf(set, {0x8, 0x8}).find("MOSAIC") != std::string::npos)
        splitMosaic(set, header);
    else
        splitGrid(set, header);
    if (set.FindDataElement(Tag(0x28, 0x3000)))
        header.notes.push_back("the file's modality table is not applied; these are the stored values");
    return header;
}

} // namespace lacuna
