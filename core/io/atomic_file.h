#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace lacuna {

enum class Overwrite { Refuse, Allow };

/// Throws Error unless a file can be written at `path`. Call it before a long run.
void checkWritable(const std::filesystem::path& path, Overwrite overwrite);

/// Writes a temporary file and renames it, so that a failure leaves an existing file as it was.
void writeFile(const std::filesystem::path& path, std::string_view content, Overwrite overwrite);

/// The whole of a small file, such as a recipe. Throws Error naming the file and the cause.
std::string readFile(const std::filesystem::path& path);

} // namespace lacuna
