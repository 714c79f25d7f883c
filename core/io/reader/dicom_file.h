#pragma once

#include <lacuna/imaging/vector3.h>
#include <lacuna/io/image_file.h>

// One DICOM file, in plain values. Nothing about the patient is taken from it unless that is asked for.

namespace lacuna {

/// One picture of a file. Positions and directions are DICOM's: left, posterior, superior.
struct DicomFrame {
    std::optional<Vector3> position;
    /// The directions along a row and down a column.
    std::optional<std::array<Vector3, 2>> directions;
    /// Along a row and down a column, if the file gives them.
    std::optional<std::array<double, 2>> spacing;
    double thickness = 1;
    double slope = 1;
    double intercept = 0;
    /// The milliseconds from volume to volume, or 0.
    double timeStep = 0;
    /// The height of a pixel over its width, where there is no spacing.
    double aspect = 1;
    /// What tells the pictures of one place apart. The first `orderingLabels` also give the order of their
    /// volumes.
    std::vector<double> labels;
    /// In a segmentation, the segment that it is of, from 1.
    int segment = 0;
};

inline constexpr std::size_t orderingLabels = 7;

struct DicomHeader {
    std::filesystem::path path;
    std::string series;
    double instance = 0;
    /// The depth is the number of frames. There are none if the file is not an image.
    Extent extent;
    /// One for each tile, if the picture is a mosaic.
    std::vector<DicomFrame> frames;
    std::optional<Extent> tile;
    bool lowIsWhite = false;
    bool isSegmentation = false;
    /// The stored values of pixels outside the picture.
    std::optional<Range> padding;
    /// The type of Float Pixel Data or Double Float Pixel Data.
    std::optional<SampleType> floatType;
    /// For Metadata::carried.
    std::string carried;
    Notes notes;
};

/// Throws Error if the file is damaged or past the limits.
DicomHeader readDicomHeader(const std::filesystem::path& path, bool patientDetails);

/// The stored values of all frames, as gray or RGB. Throws Error unless they are all there.
Image readDicomPixels(const DicomHeader& header);

/// A segmentation as a label map, with the slices that it leaves out. Its frames have places and are
/// parallel.
LoadedImage readSegmentation(const DicomHeader& header);

/// The first `count` tiles of a mosaic as slices.
Image stackTiles(const Image& mosaic, const Extent& tile, int count);

/// Decodes one frame of the RLE transfer syntax into slice `z`. Throws Error if it is damaged.
void decodeRunLengths(std::string_view frame, Image& image, int z);

} // namespace lacuna
