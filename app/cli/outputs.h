#pragma once

#include "app/cli/console.h"

#include <lacuna/pipeline/scene.h>

namespace lacuna::cli {

/// --metadata.
Options metadataOptions();
bool stripsMetadata(const Arguments& arguments);

/// Throws UsageError if the option names a file with the extension of another format than these.
void requireNamedAs(const Arguments& arguments, const std::string& option,
                    const std::vector<std::string>& extensions);
/// That, --format and --patient-details.
Options resultOptions();

/// Throws UsageError if they are malformed or contradict each other. It opens no file.
void checkResultOptions(const Arguments& arguments);

/// Whether --format makes this output a folder with a file for each slice.
bool isSeries(const std::filesystem::path& output, const Arguments& arguments);

/// Throws Error unless the output can be written, whatever image it is to hold.
void checkOutputPath(const std::filesystem::path& path, const Arguments& arguments);

/// The same for this many frames like `image`.
void checkOutput(const std::filesystem::path& path, const Image& image, std::size_t frames,
                 const Arguments& arguments);

/// Writes as --format and --metadata say.
Notes writeOutput(const std::filesystem::path& path, std::vector<ImagePtr> frames,
                  const Arguments& arguments);

} // namespace lacuna::cli
