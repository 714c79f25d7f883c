#pragma once

#include <lacuna/pipeline/series.h>
#include <lacuna/solvers/solver_spec.h>

namespace lacuna {

/// How a frame is cut into parts, each of which is one run of the solver.
enum class Layout {
    Picture, ///< One part, a picture or a slice alone.
    Slab,    ///< One part, a slice with its neighbours. Only that slice is the result.
    Volume,  ///< One part, in three dimensions.
    Slices,  ///< A part for each slice that has work to do.
};

/// Its name in a report.
std::string_view toString(Layout layout);

struct PartPlan {
    /// In the box, for Layout::Slices.
    int slice = 0;
    /// Absent for a solver that has none.
    std::optional<Stages> stages;
};

struct FrameData;

struct FramePlan {
    Layout layout = Layout::Picture;
    /// What is restored. Everything beyond it is Scene::outside.
    Box box;
    Parameters parameters;
    /// With deviations on the 0-1 scale. Absent with denoising off.
    std::optional<NoiseLevel> noise;
    /// Nothing is missing, and denoising is off.
    bool idle = false;
    std::vector<PartPlan> parts;
    /// In the box, for Layout::Slices. They have no known pixel, and are interpolated from their neighbours.
    std::vector<int> lostSlices;
    /// One line on why the layout was chosen. It is empty if there was no choice.
    std::string reason;
    /// The remarks for the user that are known before the run, the reason first.
    std::vector<std::string> notes;
    /// The pixels that the parts are cut from. The plan of a finished run has let go of them.
    std::shared_ptr<const FrameData> data;
};

struct SeriesData;

/// How several frames are taken.
struct SeriesPlan {
    /// Whether they are restored together, with low rank across them. They then have no plans of their own.
    bool together = false;
    /// As in FramePlan.
    std::string reason;
    std::vector<std::string> notes;
    std::shared_ptr<const SeriesData> data;
};

struct RunPlan {
    Recipe recipe;
    std::vector<FramePlan> frames;
    /// Absent for a single frame.
    std::optional<SeriesPlan> series;
};

/// Diagnoses the noise and decides all that restoreSeries() will do, without running a solver. Throws Error
/// if nothing is observed, or an image is too large for the solver. After a cancel the plan is not complete.
RunPlan makePlan(const Series& series, const Recipe& recipe, const std::stop_token& stop = {});

} // namespace lacuna
