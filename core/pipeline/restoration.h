#pragma once

#include <lacuna/pipeline/scene.h>
#include <lacuna/solvers/records.h>

namespace lacuna {

struct RunPlan;

struct Scores {
    double psnr = 0;
    double ssim = 0;
    double rmse = 0;
    double relativeError = 0;
};

struct Restoration {
    /// In the scene's layout and sample type. After a cancel it is the latest estimate.
    ImagePtr image;
    /// The known pixels taken for outliers; null if the solver did not look for any.
    MaskPtr outliers;
    /// The value of every parameter, as given to the solver.
    ParameterValues parameters;
    /// For a volume that was restored a slice at a time, the summary of the slice that took the most
    /// iterations, with the worst stop reason.
    Summary summary;
    /// For such a volume, the trace of that same slice.
    Trace trace;
    /// The noise that was assumed, with deviations on the 0-1 scale. Absent with denoising off.
    std::optional<NoiseLevel> noise;
    /// Present if there is a reference and the run was not cancelled.
    std::optional<Scores> scores;
    /// One-line remarks for the user.
    std::vector<std::string> notes;
    double seconds = 0;
    /// 3 if slices informed each other.
    int dimensions = 2;
    /// More than 1 if this sums up 4-D data; see restoreSeries().
    int frames = 1;
    /// The one among `notes` that says whether the slices were restored together, and why. It may be empty.
    std::string planNote;
    /// What was done, without the pixels. Null for a run that release 1.1 or an earlier one has stored.
    std::shared_ptr<const RunPlan> plan;
    /// A whole-matrix solver's estimate, before the known pixels are put back. Null for a volume.
    std::shared_ptr<const LowRankFactors> factors;
    /// For frames that were denoised together, the deviation of the noise at each voxel; see noiseImage().
    ImagePtr noiseMap;
};

struct RestoredFrames {
    /// A cancel leaves the later frames out.
    std::vector<ImagePtr> images;
    /// The restoration of the first frame that had work to do, or of RunOptions::shownFrame if they went
    /// together, with the scores, the time, the notes and the worst stop reason of all.
    Restoration overall;
};

} // namespace lacuna
