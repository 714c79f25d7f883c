#pragma once

#include "tests/io/made_files.h"

#include <string>
#include <vector>

// TIFF directories with fields of any type, put together without Lacuna's writers.

namespace lacuna::test {

struct Field {
    int type = 0;
    std::size_t count = 0;
    /// Big-endian, as ImageJ and many cameras write.
    std::string bytes;
};
using Fields = std::map<int, Field>;

Field textField(const std::string& text);
Field shortField(const std::vector<double>& values);
Field longField(double value);
Field fractionField(double numerator, double denominator);
Field doubleField(const std::vector<double>& values);

/// A directory and its values, to be put at `offset`.
std::string directoryAt(std::size_t offset, const Fields& fields, std::size_t next = 0);

/// An EXIF block, with a directory for the thumbnail if there is one.
std::string exifFile(Fields main, const Fields& camera, const Fields& position, const std::string& thumbnail);

/// Gray pages of 3x2 pixels, which lie in a row after the header. The first has the further fields, and only
/// `listed` of them have a directory; all if that is 0.
std::string stackFile(const std::vector<std::string>& pages, const Fields& first, std::size_t listed = 0);

} // namespace lacuna::test
