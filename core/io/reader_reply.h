#pragma once

#include <lacuna/imaging/image.h>

#include <cstdint>

// `lacuna-reader FORMAT FRAME|all plain|patient PATH` writes to replyDescriptor: first replyVersion, which
// also shows that it has started, and then for each frame a ReaderReply, its texts and its samples. A text is
// its length in 32 bits and its bytes.

namespace lacuna {

constexpr int replyDescriptor = 3;
/// Raised whenever the layout changes.
constexpr std::uint32_t replyVersion = 4;

struct ReaderReply {
    /// The one note is then the cause, and nothing follows it.
    bool failed = false;
    /// The texts are the notes, the colour profile, and each Carried::Block.
    std::uint32_t noteCount = 0;

    Extent extent;
    SampleType type = SampleType::UInt8;
    int channels = 1;
    bool hasAlpha = false;
    int frames = 1;

    double slope = 1;
    double intercept = 0;
    bool lowIsWhite = false;
    std::array<double, 3> spacing = {};
    bool spacingInMillimetres = false;
    std::optional<Affine> affine;
    Convention convention = Convention::RowsDown;
    Turn turn;
    bool indexedXFirst = false;
    double timeStep = 0;
    std::optional<Range> padding;
};

/// Copies the plain fields of Metadata into a reply, or back.
template <class From, class To>
void copyPlainMetadata(const From& from, To& to) {
    to.slope = from.slope;
    to.intercept = from.intercept;
    to.lowIsWhite = from.lowIsWhite;
    to.spacing = from.spacing;
    to.spacingInMillimetres = from.spacingInMillimetres;
    to.affine = from.affine;
    to.convention = from.convention;
    to.turn = from.turn;
    to.indexedXFirst = from.indexedXFirst;
    to.timeStep = from.timeStep;
    to.padding = from.padding;
}

} // namespace lacuna
