#pragma once

#include "ui/model/document/pinned_run.h"
#include "ui/plots/chart.h"

namespace lacuna::ui {

/// What the live plots are drawn from.
struct PlottedRuns {
    QString name;
    bool hasReference = true;
    Trace trace;
    /// The iteration on show; the latest if absent.
    std::optional<int> position;
    /// If not empty, it stands in for the spectrum of the iteration on show.
    std::vector<double> localSpectrum;
    QString localPoint;
    /// If present, it stands in for the level of that iteration.
    std::optional<double> localLevel;
    PinnedRuns pinned;
    /// Whether the solver's spectrum is that of a group of patches, so that the image has no rank.
    bool ofGroups = false;
    /// The nonzero singular values of the reference; empty if they are not known, or do not compare.
    std::vector<double> trueSpectrum;
    /// Whether the spectrum has the room for every bound.
    bool allBounds = false;

    /// Null if the trace is empty.
    const IterationRecord* shown() const;
};

/// The line of the pinned run with this index, wherever it is drawn.
Stroke pinnedStroke(std::size_t index);

/// The runs by name; empty if none is pinned. The charts leave it out, so that the four can share it.
Legend runLegend(const PlottedRuns& runs);

Chart psnrChart(const PlottedRuns& runs);
Chart errorChart(const PlottedRuns& runs);
Chart objectiveChart(const PlottedRuns& runs);
Chart spectrumChart(const PlottedRuns& runs);
Chart rankChart(const PlottedRuns& runs);

} // namespace lacuna::ui
