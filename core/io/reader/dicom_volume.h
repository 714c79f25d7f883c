#pragma once

#include <lacuna/io/reader/dicom_file.h>

namespace lacuna {

/// Positions closer than this many millimetres are the same.
constexpr double samePlace = 1e-3;

struct Slice {
    const DicomHeader* file = nullptr;
    int number = 0;
    /// The position along the normal.
    double height = 0;

    const DicomFrame& frame() const { return file->frames[number]; }
};
using Slices = std::vector<Slice>;

Vector3 normalOf(const DicomFrame& frame);

/// Decodes the slices, which are in order. `isStack` says that they have places and are parallel.
LoadedImage readVolume(const Slices& slices, bool isStack, bool namesFiles);

} // namespace lacuna
