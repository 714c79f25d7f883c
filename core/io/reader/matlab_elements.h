#pragma once

#include <lacuna/io/input_file.h>

#include <bit>
#include <functional>

namespace lacuna {

/// The variables of a version 5 MATLAB file as they are stored. matio checks neither their lengths nor their
/// checksums.
class MatlabElements {
public:
    /// `size` is the file's once gzip is undone. Throws Error if it is truncated.
    MatlabElements(InputFile& file, std::uint64_t size);

    std::size_t count() const { return bounds_.size() - 1; }
    /// Whether a full, real array has so many values or, if it is compressed, agrees with its checksum.
    bool holds(std::size_t index, std::uint64_t values);
    /// The other variables that `keeps` accepts, if all are small enough and in the byte order that Lacuna
    /// writes.
    std::string allBut(std::size_t index, const std::function<bool(std::size_t)>& keeps);

private:
    std::string bytes(std::uint64_t from, std::uint64_t to);

    InputFile& file_;
    std::endian order_ = std::endian::little;
    /// Where each begins, and where the last ends.
    std::vector<std::uint64_t> bounds_;
};

} // namespace lacuna
