#pragma once

#include <lacuna/io/atomic_file.h>

#include <cstddef>
#include <span>

namespace lacuna {

/// A file that takes its name only on commit(). Until then, and if anything fails, the folder stays as it
/// was. Errors give the cause without the file's name.
class OutputFile {
public:
    OutputFile(const std::filesystem::path& path, Overwrite overwrite);
    ~OutputFile();
    OutputFile(const OutputFile&) = delete;
    OutputFile& operator=(const OutputFile&) = delete;

    void write(std::span<const std::byte> bytes);
    void write(std::string_view text) { write(std::as_bytes(std::span(text))); }
    /// For libraries that write and seek by themselves.
    int descriptor() const { return descriptor_; }
    void commit();

private:
    std::filesystem::path target_;
    /// Empty while the file has no name at all.
    std::filesystem::path temporary_;
    Overwrite overwrite_;
    int descriptor_ = -1;
};

/// Throws Error with the reason that errno gives.
[[noreturn]] void throwWriteError();

} // namespace lacuna
