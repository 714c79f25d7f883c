#pragma once

#include <lacuna/imaging/metadata.h>

#include <nifti2_io.h>

#include <array>
#include <cmath>
#include <string_view>

// What the NIfTI reader and writer share.

namespace lacuna {

/// In the order of SampleType.
constexpr std::array<int, 10> niftiTypeCodes = {DT_UINT8, DT_INT8,   DT_UINT16, DT_INT16,   DT_UINT32,
                                                DT_INT32, DT_UINT64, DT_INT64,  DT_FLOAT32, DT_FLOAT64};

/// A picture or matrix has no place in the body, so its `intent_name` says which way up it is. In the order
/// of Convention.
constexpr std::array<std::string_view, 3> niftiConventionNames = {"rows run down", "", "matrix"};

/// The qform that a header's quaternion, offset and pixdim stand for.
template <class Header>
Affine qformOf(const Header& header) {
    const nifti_dmat44 matrix =
        nifti_quatern_to_dmat44(header.quatern_b, header.quatern_c, header.quatern_d, header.qoffset_x,
                                header.qoffset_y, header.qoffset_z, std::abs(header.pixdim[1]),
                                std::abs(header.pixdim[2]), std::abs(header.pixdim[3]), header.pixdim[0]);
    Affine affine = {};
    for (int row = 0; row < 3; ++row)
        affine[row] = std::to_array(matrix.m[row]);
    return affine;
}

} // namespace lacuna
