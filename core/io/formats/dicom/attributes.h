#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <string>
#include <string_view>

// What the DICOM writer shares with the decoder in reader/, which hands it on in Metadata::carried.

namespace lacuna {

struct Attribute {
    /// The two letters of the value representation.
    std::string type;
    std::string value;
};

/// By group and element, as in 0x00280010.
using Attributes = std::map<std::uint32_t, Attribute>;

/// Explicit and little-endian. This is the form of Carried::Dicom.
std::string encodeAttributes(const Attributes& attributes);
Attributes decodeAttributes(std::string_view bytes);

/// Carried::DicomSlices is one of these for each slice, since an affine cannot say that slices are spaced
/// unevenly, nor an image that each has its own scale.
struct SliceRecord {
    /// Left, posterior and superior.
    std::array<double, 3> position = {};
    double slope = 1;
    double intercept = 0;
};

} // namespace lacuna
