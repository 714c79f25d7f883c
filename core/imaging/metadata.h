#pragma once

#include <lacuna/imaging/carried.h>

#include <array>
#include <memory>
#include <optional>
#include <string>

namespace lacuna {

class Image;

/// An interval of real values.
struct Range {
    double low = 0;
    double high = 1;

    double span() const { return high - low; }
    bool operator==(const Range&) const = default;
};

/// Takes voxel indices (x, y, z, 1) to a position whose axes point right, anterior and superior.
using Affine = std::array<std::array<double, 4>, 3>;

/// A rearrangement of a picture: x and y are swapped first, and the result is then mirrored.
struct Turn {
    bool transpose = false;
    bool mirrorX = false;
    bool mirrorY = false;

    bool operator==(const Turn&) const = default;
};

/// How to show the slices of a volume that has no affine.
enum class Convention {
    RowsDown, ///< x across and y down, as in a stack of pictures
    RowsUp,   ///< x across and y up, as in NIfTI
    Matrix,   ///< x down and y across, as in a NumPy array
};

/// What a file's values are, as far as its format tells.
enum class Content {
    Picture,     ///< Perhaps a photograph.
    Measurement, ///< An array, a map or a microscope's stack.
    Scan,        ///< From a medical scanner.
    Table,       ///< From a text file of rows and columns.
};

/// What a NIfTI file needs beyond the affine to be written back as it was.
struct NiftiFields {
    int version = 1;
    int dimensions = 3;
    int qformCode = 0;
    int sformCode = 0;
    Affine qform = {};
    /// The rotation of the qform as it was stored, since a matrix does not give back the same bits.
    std::array<double, 3> quaternion = {};
    int units = 0;
    /// The lengths and steps of dimensions 4 to 7, and the time of the first frame.
    std::array<int, 4> frameCounts = {1, 1, 1, 1};
    std::array<double, 4> frameSteps = {1, 1, 1, 1};
    double firstTime = 0;
};

/// What a file says about its samples. It holds a patient's details only if reading asked for them.
struct Metadata {
    /// real value = slope * stored value + intercept
    double slope = 1;
    double intercept = 0;
    /// Real values of black and white, if the source declares them. See valueRange().
    std::optional<Range> range;
    /// The lowest value is to be shown as white, as in DICOM's MONOCHROME1.
    bool lowIsWhite = false;
    /// An ICC profile, or nothing.
    std::string colourProfile;

    /// Size of a pixel along x, y and z.
    std::array<double, 3> spacing = {1, 1, 1};
    bool spacingInMillimetres = false;
    /// Where the voxels lie in the body. It refers to the samples as they were before `turn`.
    std::optional<Affine> affine;
    Convention convention = Convention::RowsDown;
    /// What was done to a slice or a 2-D file to bring it the right way up. A volume is never turned.
    Turn turn;
    /// As an array the file is indexed [x, y, z], not [page, row, column].
    bool indexedXFirst = false;
    std::optional<NiftiFields> nifti;

    /// The format that was read, such as "PNG"; empty for an image made in memory.
    std::string format;
    /// The seconds from frame to frame of a 4-D DICOM or MINC file, or 0. NIfTI's are in `nifti`.
    double timeStep = 0;

    /// The real values of pixels that lie outside the picture, as DICOM's padding does. They are neither data
    /// nor holes, and come back as they were.
    std::optional<Range> padding;
    /// The real value that stands for a missing sample, as GDAL's no-data does.
    std::optional<double> noData;
    Carried carried;
    /// The real values that the user has chosen to stand for 0 and 1. It overrides `range` in valueRange(),
    /// and unlike that it limits no sample.
    std::optional<Range> chosenRange;
    /// A film scanner's infrared picture, in which dust and scratches are dark and the film is clear. It is
    /// gray, and counts only if it has the image's extent. It may be null.
    std::shared_ptr<const Image> infrared;
    Content content = Content::Picture;
    /// How many frames in a row are the channels of one moment, in a microscope's stack.
    int framesPerMoment = 1;

    bool isScaled() const { return slope != 1 || intercept != 0; }
    bool isPadding(double value) const { return padding && value >= padding->low && value <= padding->high; }
    /// Whether a real value is padding or stands for no data.
    bool isFiller(double value) const { return isPadding(value) || noData == value; }
};

} // namespace lacuna
