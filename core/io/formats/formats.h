#pragma once

#include <lacuna/io/image_file.h>
#include <lacuna/io/input_file.h>
#include <lacuna/io/output_file.h>

// A reader gets its file at the start, checks the header against the limits before it allocates, and throws
// Error with the cause alone. A writer gets an image that fitToFormat() has brought within its capabilities.

namespace lacuna {

LoadedImage readPng(InputFile& file, const ReadOptions& options);
void writePng(OutputFile& file, const Image& image);

LoadedImage readTiff(InputFile& file, const ReadOptions& options);
std::vector<LoadedImage> readTiffFrames(InputFile& file);
void writeTiff(OutputFile& file, const Image& image);
/// As an ImageJ or OME-TIFF stack. The frames have one layout and value scale.
void writeTiffFrames(OutputFile& file, const std::vector<const Image*>& frames);
/// Whether the image is one of ImageJ's, whose description holds its value scale and polarity.
bool tiffHoldsAsStored(const Image& image);

LoadedImage readJpeg(InputFile& file, const ReadOptions& options);
void writeJpeg(OutputFile& file, const Image& image);

LoadedImage readBmp(InputFile& file, const ReadOptions& options);
void writeBmp(OutputFile& file, const Image& image);

LoadedImage readPnm(InputFile& file, const ReadOptions& options);
void writePnm(OutputFile& file, const Image& image);

/// `file` holds the header. The voxels follow it, or are in the file that pairedFile() finds.
LoadedImage readNifti(InputFile& file, const ReadOptions& options);
/// Every frame in one pass, since a compressed file cannot be entered in the middle.
std::vector<LoadedImage> readNiftiFrames(InputFile& file);
/// The frames have one layout and value scale.
void writeNiftiFrames(OutputFile& file, const std::vector<const Image*>& frames, bool compress);
/// The file beside `path` that has the extension `to` in place of `from`, in either case and with or without
/// ".gz". It is empty if there is none.
std::filesystem::path pairedFile(const std::filesystem::path& path, const std::string& from,
                                 const std::string& to);

LoadedImage readNrrd(InputFile& file, const ReadOptions& options);
std::vector<LoadedImage> readNrrdFrames(InputFile& file);
void writeNrrd(OutputFile& file, const std::vector<const Image*>& frames);

LoadedImage readMetaImage(InputFile& file, const ReadOptions& options);
std::vector<LoadedImage> readMetaImageFrames(InputFile& file);
void writeMetaImage(OutputFile& file, const std::vector<const Image*>& frames);

LoadedImage readMgh(InputFile& file, const ReadOptions& options);
std::vector<LoadedImage> readMghFrames(InputFile& file);
void writeMgh(OutputFile& file, const std::vector<const Image*>& frames);

LoadedImage readCsv(InputFile& file, const ReadOptions& options);
void writeCsv(OutputFile& file, const Image& image);

void writeMatlab(OutputFile& file, const Image& image);

/// `path` is a file, or a folder with a file for each slice.
LoadedImage readRaw(const std::filesystem::path& path, const RawLayout& layout);

/// For the formats that the program in reader/ decodes.
LoadedImage readByReader(InputFile& file, const ReadOptions& options);
/// The same, and turns the picture as its EXIF says.
LoadedImage readWebp(InputFile& file, const ReadOptions& options);

/// `path` is a file, or a folder that holds a series.
LoadedImage readDicom(const std::filesystem::path& path, const ReadOptions& options);
std::vector<LoadedImage> readDicomFrames(const std::filesystem::path& path, const ReadOptions& options);
void writeDicom(OutputFile& file, const Image& image);
/// Unlike the other writers, it fits the image to the format itself.
Notes writeDicomSeries(const std::filesystem::path& folder, const Image& image, Overwrite overwrite);
Notes dicomNotes(const Image& image);

LoadedImage readNpy(InputFile& file, const ReadOptions& options);
void writeNpy(OutputFile& file, const Image& image);
void writeNpyFrames(OutputFile& file, const std::vector<const Image*>& frames);

} // namespace lacuna
