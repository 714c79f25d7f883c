#pragma once

#include <lacuna/pipeline/run.h>

#include <QString>

#include <vector>

namespace lacuna::ui {

/// A finished run that is kept for comparison.
struct PinnedRun {
    /// Plain text, which the user may edit.
    QString name;
    Recipe recipe;
    /// A comparison reads its image, trace, scores, seconds and last iteration.
    Restoration result;
    /// What the run started from, for the first panels of a figure. Its parts may be null.
    Scene scene;
};
using PinnedRuns = std::vector<PinnedRun>;

} // namespace lacuna::ui
