#pragma once

#include <lacuna/imaging/image.h>
#include <lacuna/io/atomic_file.h>

#include <bit>
#include <filesystem>
#include <memory>
#include <optional>
#include <stop_token>
#include <string>
#include <vector>

namespace lacuna {

/// One-line remarks for the user about what was assumed or lost.
using Notes = std::vector<std::string>;

/// The layout of a file that has no header, or of a folder with such a file for each slice.
struct RawLayout {
    Extent extent;
    SampleType type = SampleType::UInt8;
    std::endian byteOrder = std::endian::little;
};

struct ReadOptions {
    /// The volume to take from 4-D data, from 0.
    int frame = 0;
    std::optional<RawLayout> raw;
    /// Whether a DICOM file's patient and study details are read, so that DICOM output has them too.
    bool patientDetails = false;
    /// Whether every page of an ImageJ or OME-TIFF stack is taken as a slice, whatever its description says.
    bool pagesAsSlices = false;
    /// A request to stop ends a long read with an Error.
    std::stop_token stop;
};

struct LoadedImage {
    Image image;
    Notes notes;
    /// How many frames the file offers for ReadOptions::frame.
    int frames = 1;
};

struct LoadedFrames {
    std::vector<Image> images;
    Notes notes;
};

struct LoadedMask {
    Mask mask;
    Notes notes;
    /// Whether the file's marks fade out beyond the mask, so that Recipe::grow is likely to help.
    bool softEdges = false;
};

/// Reads a picture, matrix or volume, or a folder that holds a DICOM series. The content decides the format.
/// Throws Error naming the file and the cause.
LoadedImage readImage(const std::filesystem::path& path, const ReadOptions& options = {});

/// How many frames in a row are the channels of one moment, in the microscope's stack that an image is from.
/// It is 1 for any other image.
int framesPerMoment(const Metadata& metadata);

/// Every frame of 4-D data, or the one image of any other file. ReadOptions::frame is ignored.
LoadedFrames readFrames(const std::filesystem::path& path, const ReadOptions& options = {});

/// Reads any image as a mask: bright is missing, or dark if `invert` is set. Give the image that the mask
/// is for, so that the mask is laid on it. mask_file.h has the rules, and more options.
LoadedMask readMask(const std::filesystem::path& path, bool invert = false, const Image* image = nullptr);

/// What readMask() makes of an image that has been read, such as one of several frames.
LoadedMask toMask(Image source, bool invert = false, const Image* image = nullptr);

/// Throws Error unless the extension names a format that can hold an image of this extent and channel count,
/// and the file can be written. Call it before a long run.
void checkImageOutput(const std::filesystem::path& path, const Extent& extent, int channels,
                      Overwrite overwrite);

/// Writes atomically in the format that the extension names. The notes say what the format could not keep.
Notes writeImage(const std::filesystem::path& path, const Image& image, Overwrite overwrite);

/// Writes a DICOM file for each slice into a folder, which is made if need be.
Notes writeDicomFolder(const std::filesystem::path& folder, const Image& image, Overwrite overwrite);

/// Forgets what only tells about the image: EXIF, XMP, texts and the place on Earth. What is needed to read
/// its values and colours rightly stays.
void stripMetadata(Metadata& metadata);

/// Throws Error unless the extension names a format that holds 4-D data, as NIfTI, TIFF and NumPy do.
void checkFramesOutput(const std::filesystem::path& path);

/// Writes frames of one size as 4-D data, with the first one's geometry and time step. A single frame is
/// written as writeImage() would.
Notes writeFrames(const std::filesystem::path& path, const std::vector<std::shared_ptr<const Image>>& frames,
                  Overwrite overwrite);

/// What writeMask() writes.
Image maskImage(const Mask& mask, const Image& like);

/// Writes 255 for missing and 0 for known, in the geometry of `like`, which has the mask's extent.
Notes writeMask(const std::filesystem::path& path, const Mask& mask, const Image& like, Overwrite overwrite);

struct FileFormat {
    std::string name;
    /// With the dot, the preferred one first.
    std::vector<std::string> extensions;
    bool writable = false;
    bool holdsVolumes = false;
};

/// For file dialogs and help.
const std::vector<FileFormat>& fileFormats();

/// Names one more place of lacuna-reader, the program that decodes DICOM and MINC. `path` must stay valid.
/// The CMake package of an installed Lacuna has this called, so that the program is found under any prefix.
bool setReaderPath(const char* path) noexcept;
#ifdef LACUNA_PACKAGE_READER
inline const bool readerPathIsSet = setReaderPath(LACUNA_PACKAGE_READER);
#endif

} // namespace lacuna
