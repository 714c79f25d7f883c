#pragma once

#include <lacuna/pipeline/diagnosis.h>
#include <lacuna/pipeline/plan.h>

namespace lacuna {

/// The pixels of a FramePlan.
struct FrameData {
    Scene given;
    /// The plan's box of it with its padding, or the slab around that.
    Scene scene;
    NoiseSearch search;
    bool isTable = false;
    /// For Layout::Slab, the z of the slice.
    int plane = 0;
    /// For Layout::Slices, the volume's valueRange().
    Range range;
    /// One for each part.
    std::vector<Diagnosis> diagnoses;
};

/// What a SeriesPlan has found out about frames that go together.
struct SeriesData {
    Parameters parameters;
    /// The frames that have a known pixel.
    std::vector<int> times;
    /// Each frame's missing pixels, with its outliers.
    std::vector<MaskPtr> holes;
    /// In real values. If it is absent, the noise is measured across the frames.
    std::optional<NoiseLevel> noise;
    Rician rician = Rician::Auto;
};

/// What a solver is given of a part. It refers to both `part` and `found`.
InverseProblem problemOf(const Scene& part, const Diagnosis& found, const NoiseSearch& search);

} // namespace lacuna
