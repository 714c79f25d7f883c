#pragma once

#include <lacuna/io/image_file.h>
#include <lacuna/io/input_file.h>
#include <lacuna/io/output_file.h>

// A reader gets its file at the start, checks the header against the limits before it allocates, and throws
// Error with the cause alone. A writer gets an image that fitToFormat() has brought within its means.

namespace lacuna {

LoadedImage readPng(InputFile& file, const ReadOptions& options);
void writePng(OutputFile& file, const Image& image);

LoadedImage readNpy(InputFile& file, const ReadOptions& options);
void writeNpy(OutputFile& file, const Image& image);

} // namespace lacuna
