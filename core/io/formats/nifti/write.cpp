#include <lacuna/imaging/rearrange.h>
#include <lacuna/io/formats/formats.h>
#include <lacuna/io/formats/nifti/meaning.h>
#include <lacuna/io/formats/voxels/voxels.h>
#include <lacuna/io/samples.h>

#include <cstring>
#include <deque>
#include <numeric>

namespace lacuna {
namespace {

bool nearlyEqual(const Affine& a, const Affine& b, double tolerance) {
    for (int column = 0; column < 3; ++column) {
        const double gap =
            std::hypot(a[0][column] - b[0][column], a[1][column] - b[1][column], a[2][column] - b[2][column]);
        if (!(gap <= tolerance * std::hypot(a[0][column], a[1][column], a[2][column])))
            return false;
    }
    return true;
}

/// The fields for an image that did not come from NIfTI.
NiftiFields fieldsFor(const Image& image) {
    const Metadata& metadata = image.metadata();
    const int code = metadata.affine ? NIFTI_XFORM_SCANNER_ANAT : NIFTI_XFORM_UNKNOWN;
    const bool isMatrix =
        metadata.convention == Convention::Matrix && !metadata.indexedXFirst && !image.extent().isVolume();
    return {.dimensions = isMatrix ? 2 : 3,
            .qformCode = code,
            .sformCode = code,
            .qform = metadata.affine.value_or(Affine()),
            .units = metadata.spacingInMillimetres ? NIFTI_UNITS_MM : NIFTI_UNITS_UNKNOWN};
}

/// Needs the header's pixdim.
template <class Header>
void setQform(Header& header, const NiftiFields& fields) {
    nifti_dmat44 matrix = {};
    for (int row = 0; row < 3; ++row)
        std::ranges::copy(fields.qform[row], matrix.m[row]);
    std::array<double, 3> computed = {};
    double handedness = 1;
    nifti_dmat44_to_quatern(matrix, &computed[0], &computed[1], &computed[2], nullptr, nullptr, nullptr,
                            nullptr, nullptr, nullptr, &handedness);
    header.pixdim[0] = handedness;
    header.qoffset_x = fields.qform[0][3];
    header.qoffset_y = fields.qform[1][3];
    header.qoffset_z = fields.qform[2][3];
    const auto fits = [&](const std::array<double, 3>& quaternion, double tolerance) {
        header.quatern_b = quaternion[0];
        header.quatern_c = quaternion[1];
        header.quatern_d = quaternion[2];
        return nearlyEqual(fields.qform, qformOf(header), tolerance);
    };
    // A qform cannot shear, so a series with a tilted gantry gets the sform alone.
    if (fits(fields.quaternion, 1e-9) || fits(computed, 2e-3))
        header.qform_code = fields.qformCode;
}

template <class Header>
void setFrames(Header& header, const Metadata& metadata, NiftiFields fields, int frames) {
    if (std::accumulate(fields.frameCounts.begin(), fields.frameCounts.end(), 1, std::multiplies()) != frames)
        fields.frameCounts = {frames, 1, 1, 1};
    if (metadata.timeStep > 0) {
        fields.frameSteps[0] = metadata.timeStep;
        header.xyzt_units = SPACE_TIME_TO_XYZT(fields.units, NIFTI_UNITS_SEC);
    }
    std::ranges::copy(fields.frameCounts, header.dim + 4);
    std::ranges::copy(fields.frameSteps, header.pixdim + 4);
    header.toffset = fields.firstTime;
    for (header.dim[0] = 7; header.dim[header.dim[0]] == 1;)
        --header.dim[0];
}

template <class Header>
Header makeHeader(const Image& image, const NiftiFields& fields, int frames, std::string_view magic) {
    const Metadata& metadata = image.metadata();
    Header header = {};
    header.sizeof_hdr = sizeof header;
    header.vox_offset = sizeof header + 4;
    std::ranges::copy(magic, header.magic);
    const Extent& extent = image.extent();
    std::ranges::copy(std::array{fields.dimensions, extent.width, extent.height, extent.depth, 1, 1, 1, 1},
                      header.dim);
    std::ranges::fill(header.pixdim, 1);
    std::ranges::copy(metadata.spacing, header.pixdim + 1);
    header.xyzt_units = static_cast<decltype(header.xyzt_units)>(fields.units);
    if (frames > 1)
        setFrames(header, metadata, fields, frames);
    header.datatype = image.channels() == 1 ? niftiTypeCodes.at(static_cast<std::size_t>(image.type()))
                      : image.hasAlpha()    ? DT_RGBA32
                                            : DT_RGB24;
    header.bitpix = 8 * pixelSize(image);
    header.scl_slope = metadata.slope;
    header.scl_inter = metadata.intercept;
    if (metadata.affine || metadata.nifti)
        setQform(header, fields);
    if (!metadata.affine) {
        std::ranges::copy(niftiConventionNames.at(static_cast<std::size_t>(metadata.convention)),
                          header.intent_name);
    } else if (fields.sformCode > 0) {
        header.sform_code = fields.sformCode;
        std::ranges::copy((*metadata.affine)[0], header.srow_x);
        std::ranges::copy((*metadata.affine)[1], header.srow_y);
        std::ranges::copy((*metadata.affine)[2], header.srow_z);
    }
    setMeaning(header, metadata);
    return header;
}

std::string headerBytes(const Image& image, int frames) {
    const NiftiFields fields = image.metadata().nifti.value_or(fieldsFor(image));
    const auto padded = [](const auto& header) {
        std::string bytes(sizeof header + sizeof(nifti1_extender), '\0');
        std::memcpy(bytes.data(), &header, sizeof header);
        return bytes;
    };
    if (fields.version == 2 ||
        std::max({image.width(), image.height(), image.extent().depth, frames}) > 32767)
        return padded(makeHeader<nifti_2_header>(image, fields, frames, {"n+2\0\r\n\x1a\n", 8}));
    return padded(makeHeader<nifti_1_header>(image, fields, frames, "n+1"));
}

} // namespace

void writeNiftiFrames(OutputFile& file, const std::vector<const Image*>& frames, bool compress) {
    // Unlike the other formats, it also turns back a slice that has no place in space.
    std::deque<Image> unturned;
    std::vector<const Image*> stored;
    for (const Image* shown : frames) {
        const Turn& turn = shown->metadata().turn;
        stored.push_back(turn == Turn() ? shown : &unturned.emplace_back(turned(*shown, inverse(turn))));
    }
    for (Image& image : unturned)
        image.metadata().turn = {};
    StoredFrames(stored).write(file, std::endian::native, compress,
                               headerBytes(*stored.front(), static_cast<int>(frames.size())));
}

} // namespace lacuna
