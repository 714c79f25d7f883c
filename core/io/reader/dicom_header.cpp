#include <lacuna/io/reader/dicom_stream.h>
#include <lacuna/io/reader/dicom_values.h>
#include <lacuna/io/samples.h>
#include <lacuna/support/error.h>

#include <gdcmSequenceOfItems.h>

#include <cmath>

namespace lacuna {
namespace {

using gdcm::DataSet;
using gdcm::Tag;

double firstOr(const std::vector<double>& numbers, double fallback) {
    return numbers.empty() ? fallback : numbers[0];
}

std::vector<DataSet> itemsOf(const DataSet& set, const Tag& tag) {
    std::vector<DataSet> items;
    if (!set.FindDataElement(tag))
        return items;
    const gdcm::SmartPointer<gdcm::SequenceOfItems> sequence = set.GetDataElement(tag).GetValueAsSQ();
    for (std::size_t i = 1; sequence != nullptr && i <= sequence->GetNumberOfItems(); ++i)
        items.push_back(sequence->GetItem(i).GetNestedDataSet());
    return items;
}

/// Where the values for one frame may be: an enhanced file has groups for each frame and for all of them.
struct Scope {
    const DataSet& file;
    std::vector<const DataSet*> groups;

    std::vector<double> numbers(const Tag& group, const Tag& tag) const {
        for (const DataSet* set : groups) {
            for (const DataSet& item : itemsOf(*set, group)) {
                if (item.FindDataElement(tag))
                    return numbersOf(item, tag);
            }
        }
        return numbersOf(file, tag);
    }
};

bool areUsable(const std::vector<double>& numbers, std::size_t count) {
    return numbers.size() == count && std::ranges::all_of(numbers, [](double n) { return std::isfinite(n); });
}

DicomFrame readFrame(const Scope& scope) {
    const Tag planePosition(0x20, 0x9113);
    const Tag planeOrientation(0x20, 0x9116);
    const Tag pixelMeasures(0x28, 0x9110);
    const Tag valueTransformation(0x28, 0x9145);
    const Tag timing(0x18, 0x9112);
    DicomFrame frame;
    if (const auto p = scope.numbers(planePosition, {0x20, 0x32}); areUsable(p, 3))
        frame.position = {p[0], p[1], p[2]};
    if (const auto d = scope.numbers(planeOrientation, {0x20, 0x37}); areUsable(d, 6))
        frame.directions = {Vector3{d[0], d[1], d[2]}, Vector3{d[3], d[4], d[5]}};
    // Imager Pixel Spacing, then Pixel Spacing. Each gives the distance between rows first.
    for (const Tag& tag : {Tag(0x18, 0x1164), Tag(0x28, 0x30)}) {
        if (const auto s = scope.numbers(pixelMeasures, tag); areUsable(s, 2) && s[0] > 0 && s[1] > 0)
            frame.spacing = {s[1], s[0]};
    }
    // Slice Thickness, then Spacing Between Slices.
    for (const Tag& tag : {Tag(0x18, 0x50), Tag(0x18, 0x88)}) {
        if (const double step = firstOr(scope.numbers(pixelMeasures, tag), 0); std::isnormal(step))
            frame.thickness = step;
    }
    // Temporal Resolution, or else Repetition Time.
    frame.timeStep =
        firstOr(numbersOf(scope.file, {0x20, 0x110}), firstOr(scope.numbers(timing, {0x18, 0x80}), 0));
    const double doseScaling = firstOr(numbersOf(scope.file, {0x3004, 0xe}), 1);
    frame.slope = firstOr(scope.numbers(valueTransformation, {0x28, 0x1053}), doseScaling);
    frame.intercept = firstOr(scope.numbers(valueTransformation, {0x28, 0x1052}), 0);
    if (!std::isfinite(frame.slope + frame.intercept))
        throw Error("the rescale slope or intercept is not a number");
    frame.slope = frame.slope == 0 ? 1 : frame.slope;
    return frame;
}

std::vector<DicomFrame> readFrames(const DataSet& set, std::size_t count) {
    const std::vector<DataSet> shared = itemsOf(set, {0x5200, 0x9229});
    const std::vector<DataSet> perFrame = itemsOf(set, {0x5200, 0x9230});
    const std::vector<double> gridOffsets = numbersOf(set, {0x3004, 0xc});
    std::vector<DicomFrame> frames;
    for (std::size_t i = 0; i < count; ++i) {
        Scope scope{set};
        if (i < perFrame.size())
            scope.groups.push_back(&perFrame[i]);
        if (!shared.empty())
            scope.groups.push_back(&shared[0]);
        DicomFrame& frame = frames.emplace_back(readFrame(scope));
        // Without groups the position is that of the first frame, and the others follow it.
        if (perFrame.empty() && frame.position && frame.directions) {
            const double offset = areUsable(gridOffsets, count) ? gridOffsets[i] - gridOffsets[0]
                                                                : static_cast<double>(i) * frame.thickness;
            frame.position =
                plus(*frame.position, offset, cross((*frame.directions)[0], (*frame.directions)[1]));
        }
    }
    return frames;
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
    if (!set.FindDataElement(rows) && !set.FindDataElement(columns))
        return header;

    const double count = firstOr(numbersOf(set, {0x28, 0x8}), 1);
    if (!(count >= 0 && count <= 1e6))
        throw Error("the number of frames is not valid");
    const auto side = [&](const Tag& tag) {
        return numberAt<std::uint16_t>(elementBytes(set, tag), 0, std::endian::native);
    };
    header.extent = checkedExtent(side(columns), side(rows), std::max(1, static_cast<int>(count)));
    header.frames = readFrames(set, header.extent.depth);
    header.instance = std::isfinite(header.instance) ? header.instance : 0;
    header.carried = carriedBlock(set, patientDetails);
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
    if (set.FindDataElement(Tag(0x28, 0x3000)))
        header.notes.push_back("the file's modality table is not applied; these are the stored values");
    return header;
}

} // namespace lacuna
