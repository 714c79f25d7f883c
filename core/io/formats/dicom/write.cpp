#include <lacuna/imaging/rearrange.h>
#include <lacuna/imaging/slices.h>
#include <lacuna/imaging/value_range.h>
#include <lacuna/io/formats/aspect.h>
#include <lacuna/io/formats/dicom/series.h>
#include <lacuna/io/formats/table.h>
#include <lacuna/io/formats/voxels/place.h>
#include <lacuna/io/output_folder.h>
#include <lacuna/io/samples.h>
#include <lacuna/support/text.h>

#include <fmt/format.h>

#include <cmath>
#include <cstring>

// Uncompressed, explicit and little-endian, which every viewer reads.

namespace lacuna {
namespace {

using namespace std::string_literals;

constexpr double samePlace = 1e-3;

Attribute word(int value) {
    return {"US", bytesOf(static_cast<std::uint16_t>(value))};
}

bool isSigned(SampleType type) {
    return type == SampleType::Int8 || type == SampleType::Int16 || type == SampleType::Int32;
}

Vector3 positionOf(const Affine& affine, int z) {
    const Affine place = otherBodyAxes(affine);
    return plus(columnOf(place, 3), z, columnOf(place, 2));
}

/// The source's own slices, if the image is still that whole volume.
std::vector<SliceRecord> sliceRecords(const Image& image) {
    const Metadata& metadata = image.metadata();
    const std::string_view block = metadata.carried.get(Carried::DicomSlices);
    std::vector<SliceRecord> records(image.extent().depth);
    if (block.size() != records.size() * sizeof(SliceRecord))
        return {};
    std::memcpy(records.data(), block.data(), block.size());
    const bool hasMoved = metadata.affine && lengthOf(plus(records[0].position, -1,
                                                           positionOf(*metadata.affine, 0))) > samePlace;
    return hasMoved ? std::vector<SliceRecord>() : records;
}

/// A slice that was cut another way does not have the source's thickness.
Attributes sharedAttributes(const Image& image, SampleType type) {
    Attributes attributes = seriesAttributes(image.metadata(), type, image.channels());
    if (sliceRecords(image).empty())
        attributes.erase(0x00180050);
    return attributes;
}

void addPlace(Attributes& attributes, const Image& slice, const Vector3& position) {
    const Metadata& metadata = slice.metadata();
    if (!metadata.affine) {
        if (metadata.spacingInMillimetres)
            attributes[0x00280030] = decimals({metadata.spacing[1], metadata.spacing[0]});
        else if (const auto aspect = aspectOf(metadata))
            attributes[0x00280034] = {"IS", fmt::format("{}\\{}", (*aspect)[0], (*aspect)[1])};
        return;
    }
    const Affine place = otherBodyAxes(*metadata.affine);
    const Vector3 across = unitAlong(columnOf(place, 0));
    const Vector3 down = unitAlong(columnOf(place, 1));
    attributes[0x00200032] = decimals({position[0], position[1], position[2]});
    attributes[0x00200037] = decimals({across[0], across[1], across[2], down[0], down[1], down[2]});
    attributes[0x00280030] = decimals({lengthOf(columnOf(place, 1)), lengthOf(columnOf(place, 0))});
    // The spacing between slices, and their thickness unless the source gave another.
    const Attribute step = decimals({std::abs(dot(columnOf(place, 2), unitAlong(cross(across, down))))});
    attributes[0x00180088] = step;
    attributes.insert({0x00180050, step});
}

void addValueScale(Attributes& attributes, const Image& slice) {
    const Metadata& metadata = slice.metadata();
    constexpr std::uint32_t rescaleType = 0x00281054;
    if (metadata.isScaled() || attributes.contains(rescaleType)) {
        attributes[0x00281052] = decimals({metadata.intercept});
        attributes[0x00281053] = decimals({metadata.slope});
        attributes.insert({rescaleType, {"LO", attributes[0x00080060].value == "CT" ? "HU" : "US"}});
    }
    if (!metadata.padding)
        return;
    const auto stored = [&](double real) { return std::round((real - metadata.intercept) / metadata.slope); };
    std::array ends = {stored(metadata.padding->low), stored(metadata.padding->high)};
    std::ranges::sort(ends);
    const double lowest = isSigned(slice.type()) ? INT16_MIN : 0;
    if (!(ends[1] >= lowest && ends[0] <= lowest + UINT16_MAX))
        return;
    // The value is the end that is shown as black, and the limit of the range the other.
    if (metadata.lowIsWhite)
        std::swap(ends[0], ends[1]);
    for (std::uint32_t i = 0; i < (ends[0] == ends[1] ? 1 : 2); ++i)
        attributes[0x00280120 + i] = {
            lowest < 0 ? "SS" : "US",
            word(static_cast<int>(std::clamp(ends[i], lowest, lowest + UINT16_MAX))).value};
}

void addPixels(Attributes& attributes, const Image& slice) {
    const int bits = 8 * static_cast<int>(sampleSize(slice.type()));
    attributes[0x00280002] = word(slice.channels());
    attributes[0x00280004] = {"CS", slice.channels() > 1          ? "RGB"
                                    : slice.metadata().lowIsWhite ? "MONOCHROME1"
                                                                  : "MONOCHROME2"};
    if (slice.channels() > 1)
        attributes[0x00280006] = word(0);
    attributes[0x00280010] = word(slice.height());
    attributes[0x00280011] = word(slice.width());
    attributes[0x00280100] = attributes[0x00280101] = word(bits);
    attributes[0x00280102] = word(bits - 1);
    attributes[0x00280103] = word(isSigned(slice.type()) ? 1 : 0);
    if (slice.channels() > 1 && !slice.metadata().colourProfile.empty())
        attributes[0x00282000] = {"OB", slice.metadata().colourProfile};
    Attribute& pixels = attributes[0x7fe00010] = {
        bits == 8 ? "OB" : "OW", std::string(slice.extent().count() * pixelSize(slice), '\0')};
    const std::span<std::byte> bytes = std::as_writable_bytes(std::span(pixels.value));
    fetchPixels(slice, 0, bytes);
    convertByteOrder(bytes, slice.type(), std::endian::little);
}

void writeSlice(OutputFile& file, Attributes attributes, const Image& slice, const Vector3& position, int z) {
    attributes[0x00080018] = {"UI", newUid()};
    attributes[0x00200013] = {"IS", std::to_string(z + 1)};
    addPlace(attributes, slice, position);
    if (slice.channels() == 1)
        addValueScale(attributes, slice);
    addPixels(attributes, slice);
    const std::string meta = encodeAttributes({{0x00020001, {"OB", "\0\1"s}},
                                               {0x00020002, attributes.at(0x00080016)},
                                               {0x00020003, attributes.at(0x00080018)},
                                               {0x00020010, {"UI", "1.2.840.10008.1.2.1"}},
                                               {0x00020012, {"UI", implementationUid}},
                                               {0x00020013, {"SH", "LACUNA_" + std::string(version())}}});
    file.write(std::string(128, '\0'));
    file.write("DICM" + encodeAttributes({{0x00020000, {"UL", bytesOf<std::uint32_t>(meta.size())}}}) + meta);
    file.write(encodeAttributes(attributes));
}

/// A slice with a place keeps its file's order, which the directions refer to. Any other is as it is shown.
Image storedSlice(const Image& image, int z) {
    Image slice = extractSlice(image, Axis::Z, z);
    return unturned(slice).value_or(std::move(slice));
}

/// Stores real values by the source's own scale for this slice, or by a wider one if they have outgrown it.
Image rescaled(const Image& slice, const SliceRecord& record, SampleType type, int& widened) {
    Image stored(slice.extent(), type);
    Metadata& metadata = stored.metadata() = slice.metadata();
    metadata.range.reset();
    metadata.slope = record.slope;
    metadata.intercept = record.intercept;
    const double lowest = isSigned(type) ? INT16_MIN : 0;
    const auto fits = [&](double real) {
        const double level = std::round((real - record.intercept) / record.slope);
        return level >= lowest && level <= lowest + UINT16_MAX;
    };
    if (const Range data = dataRange(slice); !fits(data.low) || !fits(data.high)) {
        metadata.slope = data.span() > 0 ? data.span() / UINT16_MAX : 1;
        metadata.intercept = data.low - lowest * metadata.slope;
        ++widened;
    }
    stored.setPlane(0, slice.plane());
    return stored;
}

} // namespace

Notes dicomNotes(const Image& image) {
    Notes notes;
    const Metadata& metadata = image.metadata();
    if (metadata.format == "DICOM" && !hasPatientDetails(carriedAttributes(metadata)))
        notes.push_back("the patient's and the study's details are left out (" +
                        nameOf(Setting::PatientDetails) + " copies them)");
    if (!metadata.affine && image.extent().isVolume())
        notes.emplace_back("the volume has no orientation, so the slices are numbered but have no positions");
    if (metadata.affine && std::abs(dot(unitAlong(columnOf(*metadata.affine, 0)),
                                        unitAlong(columnOf(*metadata.affine, 1)))) > 1e-3)
        notes.emplace_back(
            "the slices' rows and columns are not at right angles, which DICOM viewers may refuse");
    return notes;
}

void writeDicom(OutputFile& file, const Image& image) {
    const Metadata& metadata = image.metadata();
    writeSlice(file, sharedAttributes(image, image.type()), storedSlice(image, 0),
               positionOf(metadata.affine.value_or(Affine()), 0), 0);
}

Notes writeDicomSeries(const std::filesystem::path& folder, const Image& image, Overwrite overwrite) {
    const Codec& codec = outputCodec("slice.dcm", {image.width(), image.height()}, image.channels());
    Notes notes = outputNotes(codec, image);
    const std::vector<SliceRecord> records = sliceRecords(image);
    // Slices with scales of their own are read as real values, and go back as they came.
    const bool hasOwnScales =
        image.type() == SampleType::Float64 && std::ranges::any_of(records, [&](const SliceRecord& each) {
            return each.slope != records[0].slope || each.intercept != records[0].intercept;
        });
    const std::optional<Image> fitted =
        hasOwnScales ? std::nullopt : fitToFormat(image, codec.name, codec.capabilities, notes);
    const Image& volume = fitted ? *fitted : image;
    const bool wasSigned = carriedAttributes(image.metadata())[0x00280103].value.starts_with('\1');
    const SampleType type = !hasOwnScales ? volume.type()
                            : wasSigned   ? SampleType::Int16
                                          : SampleType::UInt16;
    const Attributes shared = sharedAttributes(volume, type);
    int widened = 0;
    writeSliceFiles(
        folder, overwrite, codec.extensions[0], volume.extent().depth, [&](OutputFile& file, int z) {
            const Image slice = storedSlice(volume, z);
            writeSlice(file, shared, hasOwnScales ? rescaled(slice, records[z], type, widened) : slice,
                       records.empty() ? positionOf(volume.metadata().affine.value_or(Affine()), z)
                                       : records[z].position,
                       z);
        });
    if (widened > 0)
        notes.push_back(
            fmt::format("{} slices hold values beyond their own scale, and got a wider one", widened));
    return notes;
}

} // namespace lacuna
