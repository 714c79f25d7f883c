#pragma once

#include <lacuna/imaging/grid.h>

#include <filesystem>
#include <map>

namespace lacuna::test {

/// By group and element number, as in 0x00280010: the two letters of the type, and then the value.
using DicomElements = std::map<std::uint32_t, std::string>;

enum DicomTag : std::uint32_t {
    ImageType = 0x00080008,
    SopClass = 0x00080016,
    InstanceUid = 0x00080018,
    Modality = 0x00080060,
    Description = 0x0008103e,
    PatientName = 0x00100010,
    SliceStep = 0x00180088,
    StudyUid = 0x0020000d,
    Series = 0x0020000e,
    Instance = 0x00200013,
    Position = 0x00200032,
    Directions = 0x00200037,
    SamplesPerPixel = 0x00280002,
    ColourModel = 0x00280004,
    Planar = 0x00280006,
    Frames = 0x00280008,
    Rows = 0x00280010,
    Columns = 0x00280011,
    BitsAllocated = 0x00280100,
    BitsStored = 0x00280101,
    HighBit = 0x00280102,
    Signed = 0x00280103,
    Padding = 0x00280120,
    PaddingLimit = 0x00280121,
    Intercept = 0x00281052,
    Slope = 0x00281053,
    Pixels = 0x7fe00010,
};

/// An unsigned number of 16 bits, as a value for DicomElements.
std::string number(double value);

constexpr const char* patientName = "Confidential^Name";

/// A sequence of items, as a value for DicomElements.
std::string dicomSequence(const std::vector<DicomElements>& items);
/// Compressed frames, as a value for the pixel data.
std::string dicomFragments(const std::vector<std::string>& frames);

/// Unless `elements` say otherwise, it is an axial image of 3 columns and 2 rows with unsigned 16-bit pixels
/// that are 0.5 mm wide and 2 mm high. An empty element is left out.
std::string dicomFile(DicomElements elements, const std::string& syntax = "1.2.840.10008.1.2.1");
/// The text of an element without its padding, as GDCM reads it.
std::string dicomValue(const std::string& dicom, std::uint32_t tag);
/// The same file in another transfer syntax, as GDCM encodes it.
std::string recompressed(const std::string& dicom, const std::string& syntax);

/// A 3x2x2 volume, with steps of -2, 3 and 4 mm from (10, 20, 30). It stores 0, 20, ... 100 in each slice,
/// of a valid range of 0 to 100; slice 0 scales that to 0 to 5, and slice 1 to 100 to 150.
void writeMinc(const std::filesystem::path& path, int version);

} // namespace lacuna::test
