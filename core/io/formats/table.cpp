#include <lacuna/io/formats/table.h>

namespace lacuna {
namespace {

using namespace std::string_view_literals;

void writeNiftiAsNamed(OutputFile& file, const std::vector<const Image*>& frames) {
    writeNiftiFrames(file, frames, file.isNamed(".gz"));
}

template <auto WriteFrames>
void oneFrame(OutputFile& file, const Image& image) {
    WriteFrames(file, {&image});
}

Notes jpegNotes(const Image&) {
    return {"JPEG is lossy, so known pixels change too; PNG keeps them"};
}

Notes mghNotes(const Image& image) {
    if (image.metadata().affine)
        return {};
    return {"without an orientation, FreeSurfer will take the slices as coronal and the voxels as 1 mm"};
}

Notes npyNotes(const Image& image) {
    if (image.channels() == 1)
        return {};
    return {"the channels are the array's last axis, so Lacuna will not read it back as colour"};
}

} // namespace

// clang-format off
const std::vector<Codec>& codecs() {
    static const std::vector<Codec> all = {
        {.name = "PNG", .extensions = {".png"}, .signatures = {{"\x89PNG"}}, .mediaTypes = {"image/png"},
         .read = readPng, .write = writePng, .capabilities = {Depth::Bits16, true, true}},
        {.name = "TIFF", .extensions = {".tif", ".tiff"},
         .signatures = {{"II*\0"sv}, {"MM\0*"sv}, {"II+\0"sv}, {"MM\0+"sv}}, .mediaTypes = {"image/tiff"},
         .read = readTiff, .write = writeTiff, .capabilities = {Depth::Picture, true, true}, .holdsVolumes = true,
         .readFrames = readTiffFrames, .writeFrames = writeTiffFrames},
        {.name = "JPEG", .extensions = {".jpg", ".jpeg"}, .signatures = {{"\xff\xd8\xff"}},
         .mediaTypes = {"image/jpeg"}, .read = readJpeg, .write = writeJpeg, .capabilities = {Depth::Bits8},
         .longestSide = 65500, .remarks = jpegNotes},
        {.name = "WebP", .extensions = {".webp"}, .signatures = {{"WEBPVP8", 8}}, .mediaTypes = {"image/webp"},
         .read = readWebp},
        {.name = "GIF", .extensions = {".gif"}, .signatures = {{"GIF87a"}, {"GIF89a"}},
         .mediaTypes = {"image/gif"}, .read = readByReader},
        // A file may lead with the brand of HEIF in general, and name its own among the next.
        {.name = "AVIF", .extensions = {".avif"},
         .signatures = {{"ftypavif", 4}, {"ftypavis", 4}, {"ftypmif1\0\0\0\0avif"sv, 4},
                        {"ftypmif1\0\0\0\0mif1avif"sv, 4}},
         .mediaTypes = {"image/avif"}, .read = readByReader},
        {.name = "HEIC", .extensions = {".heic", ".heif", ".hif"},
         .signatures = {{"ftyphei", 4}, {"ftyphev", 4}, {"ftypmif", 4}, {"ftypmsf1", 4}},
         .mediaTypes = {"image/heic", "image/heif"}, .read = readByReader},
        {.name = "BMP", .extensions = {".bmp"}, .signatures = {{"BM"}}, .mediaTypes = {"image/bmp"},
         .read = readBmp, .write = writeBmp, .capabilities = {Depth::Bits8}},
        {.name = "PNM", .extensions = {".pgm", ".ppm", ".pnm"},
         .signatures = {{"P1"}, {"P2"}, {"P3"}, {"P4"}, {"P5"}, {"P6"}},
         .mediaTypes = {"image/x-portable-bitmap", "image/x-portable-graymap", "image/x-portable-pixmap",
                        "image/x-portable-anymap"},
         .read = readPnm, .write = writePnm, .capabilities = {Depth::Bits16}, .alsoRead = {".pbm"}},
        {.name = "NumPy", .extensions = {".npy"}, .signatures = {{"\x93NUMPY"}},
         .mediaTypes = {"application/x-npy"}, .read = readNpy, .write = writeNpy,
         .capabilities = {Depth::Array, false, true}, .holdsVolumes = true, .writeFrames = writeNpyFrames,
         .remarks = npyNotes},
        {.name = "MATLAB", .extensions = {".mat"}, .signatures = {{"\0\1IM"sv, 124}, {"\1\0MI"sv, 124}, {"\0\2IM"sv, 124}},
         .mediaTypes = {"application/x-matlab-data"}, .read = readByReader, .write = writeMatlab,
         .capabilities = {Depth::Array}, .holdsVolumes = true, .knownByName = true},
        {.name = "CSV", .extensions = {".csv", ".tsv"}, .mediaTypes = {"text/csv", "text/tab-separated-values"},
         .read = readCsv, .write = writeCsv, .capabilities = {.depth = Depth::Array, .colour = false},
         .knownByName = true, .alsoRead = {".txt"}},
        // The header begins with its own size, 348 or 540, in either byte order.
        {.name = "NIfTI", .extensions = {".nii.gz", ".nii"},
         .signatures = {{"\x5c\1\0\0"sv}, {"\0\0\1\x5c"sv}, {"\x1c\2\0\0"sv}, {"\0\0\2\x1c"sv}},
         .mediaTypes = {"application/x-nifti"}, .read = readNifti, .write = oneFrame<writeNiftiAsNamed>,
         .capabilities = {Depth::AsStored, false, true}, .holdsVolumes = true, .keepsGeometry = true,
         .alsoRead = {".hdr", ".img", ".hdr.gz", ".img.gz"}, .readFrames = readNiftiFrames,
         .writeFrames = writeNiftiAsNamed},
        {.name = "NRRD", .extensions = {".nrrd", ".nhdr"}, .signatures = {{"NRRD0"}},
         .mediaTypes = {"application/x-nrrd"}, .read = readNrrd, .write = oneFrame<writeNrrd>,
         .capabilities = {Depth::Voxels, false, true}, .holdsVolumes = true, .keepsGeometry = true,
         .readFrames = readNrrdFrames, .writeFrames = writeNrrd},
        {.name = "MetaImage", .extensions = {".mha", ".mhd"},
         .signatures = {{"ObjectType ="}, {"ObjectType="}, {"NDims ="}, {"NDims="}},
         .mediaTypes = {"application/x-metaimage"}, .read = readMetaImage, .write = oneFrame<writeMetaImage>,
         .capabilities = {Depth::Voxels, false, true}, .holdsVolumes = true, .keepsGeometry = true,
         .knownByName = true, .readFrames = readMetaImageFrames, .writeFrames = writeMetaImage},
        // The version, and the high bytes of the width.
        {.name = "MGH", .extensions = {".mgz", ".mgh", ".mgh.gz"}, .signatures = {{"\0\0\0\1\0\0"sv}},
         .mediaTypes = {"application/x-mgh"}, .read = readMgh, .write = oneFrame<writeMgh>,
         .capabilities = {.depth = Depth::Mgh, .colour = false}, .holdsVolumes = true, .keepsGeometry = true,
         .knownByName = true, .readFrames = readMghFrames, .writeFrames = writeMgh, .remarks = mghNotes},
        {.name = "MINC", .extensions = {".mnc", ".mnc.gz"}, .signatures = {{"CDF\1"}, {"CDF\2"}, {"\x89HDF"}},
         .mediaTypes = {"application/x-minc"}, .read = readByReader, .holdsVolumes = true},
        // Old files have no mark and begin with an element of group 2 or 8.
        {.name = "DICOM", .extensions = {".dcm", ".dicom", ".ima"},
         .signatures = {{"DICM", 128}, {"\2\0"sv}, {"\x08\0"sv}, {"\0\x08\0"sv}},
         .mediaTypes = {"application/dicom"}, .read = readByReader, .write = writeDicom, .capabilities = {Depth::Dicom},
         .holdsVolumes = true, .keepsGeometry = true, .longestSide = 65535, .writeSeries = writeDicomSeries,
         .remarks = dicomNotes},
    };
    return all;
}
// clang-format on

} // namespace lacuna
