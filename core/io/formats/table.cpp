#include <lacuna/io/formats/table.h>

#include <lacuna/support/text.h>

#include <fmt/core.h>

#include <algorithm>

namespace lacuna {
namespace {

using namespace std::string_view_literals;

LoadedImage readDicomFile(InputFile& file, const ReadOptions& options) {
    return readDicom(file.path(), options);
}

/// A DICOM file may begin with anything, even a TIFF header, so its mark is looked for first.
constexpr Signature dicomMark = {"DICM", 128};

const Codec& recognise(std::string_view head) {
    const auto matches = [&](const Signature& signature) {
        return head.substr(std::min(signature.offset, head.size())).starts_with(signature.bytes);
    };
    if (head.empty())
        throw Error("the file is empty");
    if (matches(dicomMark))
        return codecs().back();
    std::vector<std::string> names;
    for (const Codec& codec : codecs()) {
        if (std::ranges::any_of(codec.signatures, matches))
            return codec;
        names.push_back(codec.name);
    }
    throw Error(fmt::format("this is not a {} file; headerless data needs its layout given (--raw)",
                            alternatives(names)));
}

} // namespace

// clang-format off
const std::vector<Codec>& codecs() {
    static const std::vector<Codec> all = {
        {"PNG", {".png"}, {{"\x89PNG"}}, readPng, writePng, {Depth::Bits16, true, true}},
        {"TIFF", {".tif", ".tiff"}, {{"II*\0"sv}, {"MM\0*"sv}, {"II+\0"sv}, {"MM\0+"sv}},
         readTiff, writeTiff, {Depth::Picture, true, true}, true},
        {"JPEG", {".jpg", ".jpeg"}, {{"\xff\xd8\xff"}}, readJpeg, writeJpeg, {Depth::Bits8}, false, 65500},
        {"BMP", {".bmp"}, {{"BM"}}, readBmp, writeBmp, {Depth::Bits8}},
        {"PNM", {".pgm", ".ppm", ".pnm"}, {{"P1"}, {"P2"}, {"P3"}, {"P4"}, {"P5"}, {"P6"}},
         readPnm, writePnm, {Depth::Bits16}},
        {"NumPy", {".npy"}, {{"\x93NUMPY"}}, readNpy, writeNpy, {Depth::Array, false, true}, true},
        // The header begins with its own size, 348 or 540, in either byte order.
        {"NIfTI", {".nii.gz", ".nii"}, {{"\x5c\1\0\0"sv}, {"\0\0\1\x5c"sv}, {"\x1c\2\0\0"sv}, {"\0\0\2\x1c"sv}},
         readNifti, writeNifti, {Depth::AsStored, false, true}, true},
        {"MINC", {".mnc", ".mnc.gz"}, {{"CDF\1"}, {"CDF\2"}, {"\x89HDF"}}, readMinc, nullptr, {}, true},
        // Old files have no mark and begin with an element of group 2 or 8.
        {"DICOM", {".dcm", ".dicom", ".ima"}, {{"\2\0"sv}, {"\x08\0"sv}, {"\0\x08\0"sv}},
         readDicomFile, nullptr, {}, true},
    };
    return all;
}
// clang-format on

const Codec& recognise(InputFile& file) {
    const Codec& codec = recognise(file.text(dicomMark.offset + dicomMark.bytes.size()));
    file.seek(0);
    return codec;
}

const std::vector<FileFormat>& fileFormats() {
    static const std::vector<FileFormat> all = [] {
        std::vector<FileFormat> formats;
        for (const Codec& codec : codecs())
            formats.push_back({codec.name, codec.extensions, codec.write != nullptr, codec.holdsVolumes});
        formats.push_back({"NIfTI pair", {".hdr", ".img", ".hdr.gz", ".img.gz"}, false, true});
        formats.push_back({"PBM", {".pbm"}});
        return formats;
    }();
    return all;
}

} // namespace lacuna
