#pragma once

#include <lacuna/io/input_file.h>

namespace lacuna {

/// The unpacked content of a file, for libraries that can only open a path. It has no name in any folder
/// until one is needed, and that name goes with this object or with a signal that ends the process.
class ScratchCopy {
public:
    explicit ScratchCopy(InputFile& file);
    ~ScratchCopy();
    ScratchCopy(const ScratchCopy&) = delete;
    ScratchCopy& operator=(const ScratchCopy&) = delete;

    /// A way to the file that gives it no name.
    const char* path() const { return path_.c_str(); }
    /// HDF5 opens only files that have a name. They stay open without it.
    const char* namedPath();
    std::uint64_t size() const { return size_; }
    void append(std::string_view bytes);

private:
    /// With this done first, the destructor runs if copying fails.
    ScratchCopy();

    int descriptor_ = -1;
    std::string path_;
    std::string name_;
    std::uint64_t size_ = 0;
};

} // namespace lacuna
