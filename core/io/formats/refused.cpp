#include <lacuna/io/formats/table.h>

#include <fmt/format.h>

#include <algorithm>

namespace lacuna {
namespace {

using namespace std::string_view_literals;

constexpr const char* asPicture = "export it as PNG or TIFF";
constexpr const char* asVolume = "convert it to NIfTI";
constexpr const char* asStack = "export it as OME-TIFF";
constexpr const char* develop = "develop it to TIFF first";
constexpr const char* asTable = "save the sheet as CSV";
constexpr const char* unpack = "unpack it first";

struct Refused {
    const char* what;
    const char* advice;
    /// One of them must be there.
    std::vector<Signature> signatures;
    /// So must one of these, if any are given: the format shares its container, or its mark says little.
    std::vector<std::string_view> extensions;
};

// clang-format off
const std::vector<Refused>& refusedFormats() {
    static const std::vector<Refused> all = {
        {"a PDF document", "export the page as PNG or TIFF", {{"%PDF-"}}},
        {"a PostScript file", asPicture, {{"%!PS"}, {"\xc5\xd0\xd3\xc6"}}},
        {"an SVG drawing", asPicture, {{"<"}, {"\xef\xbb\xbf<"}}, {".svg", ".svgz"}},
        {"a DjVu document", asPicture, {{"AT&TFORM"}}},
        {"a Photoshop (PSD) file", asPicture, {{"8BPS"}}},
        {"a GIMP (XCF) file", asPicture, {{"gimp xcf"}}},
        {"a JPEG 2000 file", asPicture, {{"jP  \r\n", 4}, {"\xff\x4f\xff\x51"}}},
        {"a JPEG XL file", asPicture, {{"JXL \r\n", 4}}},
        {"a JPEG XL file", asPicture, {{"\xff\x0a"}}, {".jxl"}},
        {"a JPEG XR file", asPicture, {{"II\xbc\1"}}},
        {"an OpenEXR file", asPicture, {{"\x76\x2f\x31\1"}}},
        {"a Radiance HDR file", asPicture, {{"#?RADIANCE"}, {"#?RGBE"}}},
        {"a PAM or PFM file", asPicture, {{"P7\n"}, {"PF\n"}, {"Pf\n"}}},
        {"a FITS file", asPicture, {{"SIMPLE  ="}}},
        {"a DDS texture", asPicture, {{"DDS |"}}},
        {"a QOI file", asPicture, {{"qoif"}}},
        {"an icon (ICO) file", asPicture, {{"\0\0\1\0"sv}}, {".ico"}},
        {"a Targa (TGA) file", asPicture, {{"\0"sv, 1}, {"\1", 1}}, {".tga"}},
        {"a PCX file", asPicture, {{"\x0a"}}, {".pcx"}},
        {"a camera raw file", develop,
         {{"II*\0\x10\0\0\0CR"sv}, {"ftypcrx ", 4}, {"HEAPCCDR", 6}, {"IIRO"}, {"IIRS"}, {"MMOR"}, {"IIU\0"sv},
          {"FUJIFILMCCD"}, {"FOVb"}, {"\0MRM"sv}}},
        // Read as TIFF, these would give their small preview.
        {"a camera raw file", develop, {{"II*\0"sv}, {"MM\0*"sv}},
         {".dng", ".nef", ".nrw", ".arw", ".sr2", ".srf", ".cr2", ".pef", ".srw", ".3fr", ".iiq", ".erf", ".kdc",
          ".dcr", ".mef", ".mos", ".rwl"}},
        {"a video", "export a frame as PNG",
         {{"ftypiso", 4}, {"ftypmp4", 4}, {"ftypqt  ", 4}, {"ftypM4V", 4}, {"ftyp3g", 4}, {"AVI LIST", 8},
          {"\x1a\x45\xdf\xa3"}}},
        {"a Zeiss CZI file", asStack, {{"ZISRAWFILE"}}},
        {"a Nikon ND2 file", asStack, {{"\xda\xce\xbe\x0a"}}},
        {"a Leica LIF file", asStack, {{"\x70\0\0\0"sv}}, {".lif"}},
        {"an MRC file", asVolume, {{"MAP ", 208}}, {".mrc", ".map", ".rec", ".st", ".ccp4"}},
        {"a VTK file", asVolume, {{"# vtk DataFile"}, {"<VTKFile"}}},
        {"an ECAT file", asVolume, {{"MATRIX7"}}},
        {"an MRtrix file", asVolume, {{"mrtrix image"}}},
        {"a Philips PAR/REC file", asVolume, {{"# === DATA DESCRIPTION"}}},
        {"an AFNI file", asVolume, {{"\ntype "}, {"type "}}, {".head"}},
        {"an HDF5 file", "save the array as .npy", {{"\x89HDF"}}, {".h5", ".hdf5"}},
        {"an Octave text file", "save it with -v7", {{"# Created by Octave"}}},
        {"an Excel workbook", asTable, {{"PK\3\4"}, {"\xd0\xcf\x11\xe0"}}, {".xlsx", ".xlsm", ".xlsb", ".xls", ".csv"}},
        {"an OpenDocument spreadsheet", asTable, {{"PK\3\4"}}, {".ods"}},
        {"a NumPy archive (.npz)", "save the array with numpy.save", {{"PK\3\4"}}, {".npz"}},
        {"a ZIP archive", unpack, {{"PK\3\4"}}},
        {"a tar archive", unpack, {{"ustar\0"sv, 257}, {"ustar  \0"sv, 257}}},
        {"a 7-Zip or RAR archive", unpack, {{"7z\xbc\xaf"}, {"Rar!\x1a"}}},
        {"compressed with bzip2, xz or Zstandard", unpack, {{"1AY&SY", 4}, {"\xfd" "7zXZ"}, {"\x28\xb5\x2f\xfd"}}},
    };
    return all;
}
// clang-format on

} // namespace

void refuseKnownFormats(std::string_view head, const std::string& name) {
    for (const Refused& format : refusedFormats()) {
        const bool isMarked =
            std::ranges::any_of(format.signatures, [&](const Signature& mark) { return mark.isIn(head); });
        const bool isNamed =
            std::ranges::any_of(format.extensions, [&](std::string_view end) { return name.ends_with(end); });
        if (isMarked && (isNamed || format.extensions.empty()))
            throw Error(
                fmt::format("this is {}, which Lacuna does not read; {}", format.what, format.advice));
    }
}

} // namespace lacuna
