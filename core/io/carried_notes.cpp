#include <lacuna/io/carried_notes.h>

#include <lacuna/imaging/gaps.h>
#include <lacuna/io/formats/exif.h>
#include <lacuna/io/formats/tiff/stack.h>
#include <lacuna/io/formats/xmp.h>
#include <lacuna/io/input_file.h>
#include <lacuna/io/samples.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace lacuna {
namespace {

/// What viewers assume of a picture that says nothing, in PNG's units.
constexpr int usualGamma = 45455;

void notePhotograph(const Image& image, std::string_view format, Notes& notes) {
    const Exif exif = readExif(image.metadata().carried.get(Carried::Exif));
    const std::string_view xmp = image.metadata().carried.get(Carried::Xmp);
    if (format != "PNG" && format != "TIFF" && format != "JPEG") {
        if (tellsOfItsMaking(exif) || !xmp.empty())
            notes.push_back(fmt::format("{} cannot hold EXIF or XMP; PNG, TIFF and JPEG do", format));
        return;
    }
    const std::string lasting = lastingXmp(image);
    if (!exif.position.empty() || xmp.find("GPSLatitude") != std::string_view::npos)
        notes.emplace_back("the GPS position is left out");
    if (!xmp.empty() && lasting.empty())
        notes.emplace_back("the XMP data is damaged and is left out");
    if (format == "JPEG" &&
        (lasting.size() > mostXmpInJpeg || exifBlock(lastingExif(image)).size() > mostExifInJpeg))
        notes.emplace_back("EXIF or XMP of more than 64 kB is left out of JPEG; PNG and TIFF hold it");
}

} // namespace

void stripMetadata(Metadata& metadata) {

    Carried needed;
    for (const Carried::Block block :
         {Carried::Palette, Carried::PngGamma, Carried::PngChromaticities, Carried::PngSrgb, Carried::PngCicp,
          Carried::LookupTables, Carried::NiftiMeaning, Carried::Mgh, Carried::Dicom, Carried::DicomSlices,
          Carried::MatlabName, Carried::Layers, Carried::Table})
        needed.set(block, metadata.carried.get(block));
    if (const auto stack = carriedStack(metadata))
        needed.set(Carried::Stack, toString(calibrationOf(*stack)));
    metadata.carried = needed;
}

Notes carriedNotes(const Image& image, std::string_view format) {
    const Metadata& metadata = image.metadata();
    Notes notes;
    notePhotograph(image, format, notes);
    if (metadata.infrared)
        notes.emplace_back("the scanner's infrared is left out; keep the scan if you need it again");
    const std::string_view gamma = metadata.carried.get(Carried::PngGamma);
    if (const double stored = numberAt<std::uint32_t>(gamma, 0, std::endian::big);
        format != "PNG" && stored > 0 && metadata.colourProfile.empty() &&
        std::abs(stored / usualGamma - 1) > 0.05)
        notes.push_back(
            fmt::format("{} cannot hold the picture's gamma, so it may look lighter or darker", format));
    if (format != "DICOM" && !paddingPixels(image).empty())
        notes.push_back(fmt::format(
            "{} cannot say which pixels are padding, so they will read as data; DICOM can", format));
    if (format == "TIFF")
        return notes;
    if (metadata.carried.has(Carried::GeoTiff))
        notes.push_back(fmt::format("{} does not keep the place on the map; TIFF does", format));
    if (metadata.noData && !valuelessPixels(image).empty())
        notes.push_back(
            fmt::format("{} cannot say that {:.7g} stands for no data; TIFF does", format, *metadata.noData));
    return notes;
}

} // namespace lacuna
