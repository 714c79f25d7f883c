#pragma once

#include <bit>
#include <cstdint>
#include <functional>
#include <map>
#include <string>
#include <string_view>
#include <vector>

// The fields of a TIFF directory, which EXIF has too, as they are stored. libtiff hands out only those that
// it knows, and rounds their fractions.

namespace lacuna {

struct Tag {
    enum Type : std::uint16_t {
        Byte = 1,
        Text = 2,
        Short = 3,
        Long = 4,
        Fraction = 5,
        Opaque = 7,
        Double = 12
    };

    std::uint16_t type = Byte;
    /// In the machine's byte order.
    std::string bytes;

    std::size_t count() const;
    /// Empty unless they are unsigned integers, fractions or doubles.
    std::vector<double> numbers() const;
    /// Up to the first zero.
    std::string text() const { return bytes.substr(0, bytes.find('\0')); }
};

/// By their numbers.
using Tags = std::map<std::uint16_t, Tag>;

/// The field with this number, whose bytes are in this order.
Tag nativeTag(std::uint16_t number, Tag stored, std::endian order);

/// An empty field if there is none.
Tag tagOf(const Tags& tags, std::uint16_t number);

struct TagSource {
    /// Gives so many bytes from an offset, or fewer if they end.
    std::function<std::string(std::uint64_t offset, std::size_t count)> read;
    std::endian order = std::endian::native;
    bool isBig = false;
};

/// The directory at `offset`, without fields that are damaged or huge.
Tags readTags(const TagSource& source, std::uint64_t offset);

/// A directory and its values in the machine's byte order, to be put at `offset` of a TIFF or BigTIFF file.
std::string packTags(const Tags& tags, std::uint64_t offset = 0, bool isBig = false);
/// The inverse of packTags(tags).
Tags unpackTags(std::string_view block);

} // namespace lacuna
