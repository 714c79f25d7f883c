#pragma once

#include <lacuna/io/atomic_file.h>

#include <functional>

// A series is a folder with a file for each slice. Errors give the cause without the folder's name.

namespace lacuna {

/// It says in a DICOM file's header that Lacuna wrote it.
inline constexpr const char* implementationUid = "2.25.122872277174061122308551630556023755461";

class OutputFile;

/// Throws Error unless a series can be written into `folder`: it is new or empty, or it may be overwritten
/// and holds no file of this extension's format but an earlier series of Lacuna's. Call it before a long run.
void checkFolderOutput(const std::filesystem::path& folder, Overwrite overwrite,
                       const std::string& extension = ".dcm");

/// Writes slice-0001 and on in place of any earlier ones. The series appears whole or not at all.
void writeSliceFiles(const std::filesystem::path& folder, Overwrite overwrite, const std::string& extension,
                     int count, const std::function<void(OutputFile&, int)>& write);

} // namespace lacuna
