#pragma once

#include <lacuna/imaging/image.h>

#include <cstdint>

namespace lacuna {

/// `lacuna-reader DICOM|MINC FRAME PATH` writes to this descriptor: a ReaderReply, its text, and the samples.
constexpr int replyDescriptor = 3;

struct ReaderReply {
    /// Raised whenever the layout changes.
    std::uint32_t version = 2;
    bool failed = false;
    /// The text is the cause of a failure, or else the notes, each ended by a line break.
    std::uint32_t textSize = 0;

    Extent extent;
    SampleType type = SampleType::UInt8;
    int channels = 1;
    int frames = 1;
    double slope = 1;
    double intercept = 0;
    bool lowIsWhite = false;
    std::array<double, 3> spacing = {};
    bool spacingInMillimetres = false;
    std::optional<Affine> affine;
    double timeStep = 0;
};

} // namespace lacuna
