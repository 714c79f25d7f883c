#pragma once

#include <lacuna/io/atomic_file.h>

#include <cstddef>
#include <memory>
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

    /// As it was given.
    const std::filesystem::path& path() const { return path_; }
    /// Whether the name ends so, in either case. It chooses among the forms of a format.
    bool isNamed(std::string_view extension) const;

    void write(std::span<const std::byte> bytes);
    void write(std::string_view text) { write(std::as_bytes(std::span(text))); }
    /// For libraries that write and seek by themselves.
    int descriptor() const { return descriptor_; }
    /// A second file, such as the voxels beside a header. It takes its name just before this one.
    OutputFile& addCompanion(const std::filesystem::path& path);
    /// Takes the permissions of `old`, if that exists, and its owner and group where that is allowed. A file
    /// that replaces another has them from the start.
    void inheritAccess(const std::filesystem::path& old);
    /// When it returns, the content and the name are on the disk.
    void commit();

private:
    void finishContent();
    void takeName();

    std::filesystem::path path_;
    std::filesystem::path target_;
    /// Empty while the file has no name at all.
    std::filesystem::path temporary_;
    Overwrite overwrite_;
    int descriptor_ = -1;
    std::unique_ptr<OutputFile> companion_;
};

/// Throws Error with the reason that errno gives.
[[noreturn]] void throwWriteError();

/// The folder that holds `path`, which is "." for a bare name.
std::filesystem::path folderOf(const std::filesystem::path& path);

/// A hidden name in `folder` that nothing has yet.
std::filesystem::path temporaryName(const std::filesystem::path& folder);

/// As OutputFile::inheritAccess(), for any open file or folder.
void inheritAccess(int descriptor, const std::filesystem::path& old);

/// Waits until the names in the folder are on the disk.
void syncFolder(const std::filesystem::path& folder);

} // namespace lacuna
