#pragma once

#include <lacuna/io/image_file.h>
#include <lacuna/io/input_file.h>
#include <lacuna/io/output_file.h>

// A reader gets its file at the start, checks the header against the limits before it allocates, and throws
// Error with the cause alone. A writer gets an image that fitToFormat() has brought within its means.

namespace lacuna {

LoadedImage readPng(InputFile& file, const ReadOptions& options);
void writePng(OutputFile& file, const Image& image);

LoadedImage readTiff(InputFile& file, const ReadOptions& options);
void writeTiff(OutputFile& file, const Image& image);

LoadedImage readJpeg(InputFile& file, const ReadOptions& options);
void writeJpeg(OutputFile& file, const Image& image);

LoadedImage readBmp(InputFile& file, const ReadOptions& options);
void writeBmp(OutputFile& file, const Image& image);

LoadedImage readPnm(InputFile& file, const ReadOptions& options);
void writePnm(OutputFile& file, const Image& image);

/// `file` holds the header. The voxels follow it, or are in the file that pairedFile() finds.
LoadedImage readNifti(InputFile& file, const ReadOptions& options);
void writeNifti(OutputFile& file, const Image& image);
void writeNiftiGzip(OutputFile& file, const Image& image);
/// Every frame in one pass, since a compressed file cannot be entered in the middle.
std::vector<LoadedImage> readNiftiFrames(InputFile& file);
/// The frames have one layout and value scale.
void writeNiftiFrames(OutputFile& file, const std::vector<const Image*>& frames, bool compress);
/// The file beside `path` that has the extension `to` in place of `from`, in either case and with or without
/// ".gz". It is empty if there is none.
std::filesystem::path pairedFile(const std::filesystem::path& path, const std::string& from,
                                 const std::string& to);

/// `path` is a file, or a folder with a file for each slice.
LoadedImage readRaw(const std::filesystem::path& path, const RawLayout& layout);

/// `path` is a file, or a folder that holds a series.
LoadedImage readDicom(const std::filesystem::path& path, const ReadOptions& options);
LoadedImage readMinc(InputFile& file, const ReadOptions& options);

LoadedImage readNpy(InputFile& file, const ReadOptions& options);
void writeNpy(OutputFile& file, const Image& image);

} // namespace lacuna
