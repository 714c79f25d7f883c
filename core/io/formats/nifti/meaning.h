#pragma once

#include <lacuna/io/formats/nifti/codes.h>
#include <lacuna/io/privacy.h>

#include <algorithm>
#include <cstring>

// The fields of a NIfTI header that say what its values mean and when its slices were taken.

namespace lacuna {

/// Carried::NiftiMeaning is the bytes of this.
struct NiftiMeaning {
    std::array<double, 3> intentParameters = {};
    std::array<char, 16> intentName = {};
    Range display{0, 0};
    double sliceDuration = 0;
    /// Of the frame that was read.
    double time = 0;
    std::int64_t sliceStart = 0;
    std::int64_t sliceEnd = 0;
    std::int64_t sliceCode = 0;
    std::int64_t dimensionInfo = 0;
    std::int64_t intent = 0;
};

template <class Header>
void carryMeaning(const Header& header, bool isAnalyze, int frame, Metadata& metadata) {
    metadata.carried.set(Carried::NiftiDescription,
                         {header.descrip, strnlen(header.descrip, sizeof header.descrip)});
    if (isAnalyze)
        return;
    const int moment = frame % metadata.nifti->frameCounts[0];
    const NiftiMeaning meaning{{header.intent_p1, header.intent_p2, header.intent_p3},
                               std::to_array(header.intent_name),
                               {header.cal_min, header.cal_max},
                               header.slice_duration,
                               header.toffset + (moment > 0 ? moment * header.pixdim[4] : 0),
                               header.slice_start,
                               header.slice_end,
                               header.slice_code,
                               header.dim_info,
                               header.intent_code};
    metadata.carried.set(Carried::NiftiMeaning, {reinterpret_cast<const char*>(&meaning), sizeof meaning});
}

/// Needs the header's dimensions.
template <class Header>
void setMeaning(Header& header, const Metadata& metadata) {
    if (const std::string_view text = metadata.carried.get(Carried::NiftiDescription); !isPrivate({}, text))
        text.copy(header.descrip, sizeof header.descrip);
    const std::string_view block = metadata.carried.get(Carried::NiftiMeaning);
    if (block.size() != sizeof(NiftiMeaning) || !metadata.nifti)
        return;
    NiftiMeaning meaning;
    block.copy(reinterpret_cast<char*>(&meaning), sizeof meaning);
    header.cal_min = meaning.display.low;
    header.cal_max = meaning.display.high;
    header.toffset = meaning.time;
    header.pixdim[4] = metadata.nifti->frameSteps[0];
    // A slice has other axes, and no order of slices.
    if (header.dim[3] > 1 || metadata.indexedXFirst) {
        header.dim_info = static_cast<char>(meaning.dimensionInfo);
        header.slice_code = static_cast<decltype(header.slice_code)>(meaning.sliceCode);
        header.slice_start = meaning.sliceStart;
        header.slice_end = meaning.sliceEnd;
        header.slice_duration = meaning.sliceDuration;
    }
    // One part of a vector or a tensor is neither.
    if (header.dim[5] != metadata.nifti->frameCounts[1])
        return;
    header.intent_code = meaning.intent;
    header.intent_p1 = meaning.intentParameters[0];
    header.intent_p2 = meaning.intentParameters[1];
    header.intent_p3 = meaning.intentParameters[2];
    if (header.intent_name[0] == 0)
        std::ranges::copy(meaning.intentName, header.intent_name);
}

} // namespace lacuna
