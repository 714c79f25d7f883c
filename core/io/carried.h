#pragma once

#include <lacuna/io/image_file.h>

#include <string_view>

namespace lacuna {

/// Keys of Metadata::carried. A block is as the file had it; the writers leave out what must not go on.
struct Carried {
    /// A TIFF-structured block that begins with its byte order mark.
    static constexpr const char* exif = "exif";
    static constexpr const char* xmp = "xmp";
    /// Keywords and texts in UTF-8, by turns, each ended by a zero.
    static constexpr const char* texts = "texts";
    /// Red, green and blue for each index, in 8 bits. It is not written: it numbers the labels of a mask.
    static constexpr const char* palette = "palette";
    /// With a chunk's name after it, such as "png-gAMA".
    static constexpr const char* pngChunk = "png-";
    /// These two are packTags() of TIFF fields.
    static constexpr const char* geoTiff = "geotiff";
    static constexpr const char* lookupTables = "lookup-tables";
    /// The layout and calibration of a microscope's stack, and all else that OME-TIFF says of it.
    static constexpr const char* stack = "stack";
    static constexpr const char* ome = "ome";
    static constexpr const char* niftiMeaning = "nifti-meaning";
    static constexpr const char* niftiDescription = "nifti-description";
    /// The acquisition's settings, as they end an MGH file.
    static constexpr const char* mgh = "mgh";
    /// These two are in formats/dicom/attributes.h.
    static constexpr const char* dicom = "dicom";
    static constexpr const char* dicomSlices = "dicom-slices";
    /// The matrix's name, and the file's other variables as they were stored.
    static constexpr const char* matlabName = "matlab-name";
    static constexpr const char* matlabOthers = "matlab-others";
    /// Present if the frames are the layers of one segmentation. The first frame has the samples of the
    /// others here.
    static constexpr const char* layers = "layers";
    /// A letter for the kind of name that a CSV file had, and then the file itself.
    static constexpr const char* table = "table";
};

/// Empty if there is none.
std::string_view carriedBlock(const Metadata& metadata, std::string_view key);

/// Call it for a slice that cuts through the file's pages, where what holds for each of those does not.
void forgetPlanes(Metadata& metadata);

/// What a file of this format will lack of all that the image carries.
Notes carriedNotes(const Image& image, std::string_view format);

} // namespace lacuna
