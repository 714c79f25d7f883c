#pragma once

#include <lacuna/pipeline/restore.h>

// The ways that restore() takes. None scores its result.

namespace lacuna {

/// What stays the same for every part of a restoration.
struct Method {
    const Solver& solver;
    Parameters parameters;
    Denoise denoise;
    Rician rician = Rician::Off;
    /// The estimate for a volume or a series that the part belongs to, in real values.
    std::optional<NoiseLevel> pooled;
};

/// All but `pooled` come from the recipe.
Method methodFor(const Scene& scene, const Recipe& recipe);

/// What a solver is given at once: a picture, a volume, or a slice with its neighbours.
struct Part {
    const Image& image;
    const Mask& missing;
    /// It may be null, and is used only for the trace. It has the extent of the result.
    const Image* reference = nullptr;
    /// If present, only this plane across z is the result.
    std::optional<int> plane;
    /// Marks the stand-ins for what lies outside the picture, which tell nothing of its noise. It may be
    /// null.
    const Mask* standIns = nullptr;
    /// See Problem::source.
    const Mask* source = nullptr;
    /// See Problem::isPhotograph.
    bool isPhotograph = false;
};

/// Throws Error if every pixel is missing.
void requireObserved(const Mask& missing);

/// One run of the solver. Of the monitor it calls all but onSlice. After a cancel that came before the first
/// estimate the image is null, since a copy of a large input would keep the caller waiting.
Restoration restorePart(const Part& part, const Method& method, const Monitor& monitor,
                        const std::stop_token& stop);

/// A slice of a volume, with its neighbours if they help.
Restoration restoreSlice(const Scene& scene, const Method& method, const Monitor& monitor,
                         const std::stop_token& stop);

/// As one problem, or a slice at a time across `axis`.
Restoration restoreVolume(const Scene& scene, const Method& method, Axis axis, const Monitor& monitor,
                          const std::stop_token& stop);

/// Adds what was planned to the notes and the derived parameters.
void recordPlan(const VolumePlan& plan, Restoration& result);

} // namespace lacuna
