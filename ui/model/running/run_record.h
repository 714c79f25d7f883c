#pragma once

#include <lacuna/pipeline/run.h>

namespace lacuna::ui {

/// All frames of 4-D data, before and after a run.
struct SeriesResult {
    std::vector<Inputs> inputs;
    lacuna::Series scenes;
    std::vector<ImagePtr> images;
};

/// All that goes into a run and, once it has ended, its result.
struct RunRecord {
    Inputs inputs;
    Recipe recipe;
    Scene scene;
    Restoration result;

    /// Set for a run on all frames, of which the members above hold the one on view. It reads them, which may
    /// be slow.
    std::function<std::vector<Inputs>(const std::stop_token&)> allFrames;
    /// Null until such a run has finished.
    std::shared_ptr<const SeriesResult> series;

    /// Whether it is of more than the picture or the slice on view.
    bool isOfVolume() const { return allFrames || scene.damaged->extent().isVolume(); }
    /// The same finished series, with another frame on view.
    RunRecord ofFrame(int frame) const {
        RunRecord other = *this;
        other.inputs = series->inputs.at(frame);
        other.scene = series->scenes[frame];
        other.result.image = series->images[frame];
        other.result.outliers.reset();
        return other;
    }
};
using RunRecordPtr = std::shared_ptr<const RunRecord>;

} // namespace lacuna::ui
