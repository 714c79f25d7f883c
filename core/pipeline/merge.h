#pragma once

#include <lacuna/pipeline/frame_data.h>
#include <lacuna/pipeline/restoration.h>

#include <tuple>

// Where the images, summaries, noise, scores and notes of a run's parts are joined.

namespace lacuna {

inline constexpr const char* ricianNote =
    "the noise is Rician, as in a magnitude image, so its bias in dark places was "
    "removed too (rician=off keeps it)";

Scores scoresOf(const Image& image, const Image& reference);

/// Of frames of one size, whose squared errors average.
Scores pooled(const std::vector<Scores>& all);

/// Joins the parts of one frame. They may come in any order, but one at a time.
class FrameMerge {
public:
    FrameMerge(const FramePlan& frame, const Recipe& recipe);

    /// The solution's image and outliers may be empty.
    void add(std::size_t part, Solution solution, Trace trace);
    /// For Layout::Slices: the plan's box as far as it is restored, and the last iteration of the part that
    /// speaks for all.
    const Image& volume() const { return image_; }
    const IterationRecord& last() const { return result_.summary.last; }

    Restoration finish(double seconds, bool stopped) &&;

private:
    void addNotesOnNoise(const Image& image);

    const FramePlan& frame_;
    const FrameData& data_;
    const Recipe& recipe_;
    /// Of the plan's box.
    Image image_;
    Mask outliers_;
    Restoration result_;
    std::size_t added_ = 0;
    StopCriterion worst_ = StopCriterion::Schedule;
    /// The part with the highest speaks for all.
    std::tuple<int, int, int> standing_{-1, 0, 0};
};

/// `frames` has at least one of the `count` frames of the series.
RestoredFrames mergeFrames(std::vector<Restoration> frames, std::size_t count, RunPlan plan);

} // namespace lacuna
