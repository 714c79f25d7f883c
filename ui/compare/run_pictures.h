#pragma once

#include "ui/model/document/pinned_run.h"
#include "ui/model/document/planes.h"
#include "ui/plots/side_by_side.h"

#include <map>

namespace lacuna::ui {

/// Whether two scenes hold the same damaged image and mask.
bool sameScene(const Scene& one, const Scene& other);

/// Makes labelled pictures of runs, and keeps them, as they are slow to make from large images.
class RunPictures {
public:
    /// All in the same grays. With `withInputs`, the reference and the damaged image come first, as far as
    /// the runs share them.
    LabelledPictures of(const std::vector<const PinnedRun*>& runs, bool withInputs);
    /// The slice that stands for a volume. Returns whether that changes any picture.
    bool setSlice(SlicePlace slice);
    /// Lets go of the pictures of all other runs.
    void keepOnly(const PinnedRuns& runs);

private:
    struct Rendered {
        Range window;
        QImage picture;
    };

    QImage render(const ImagePtr& image, const Range& window, const MaskPtr& blank = nullptr);

    SlicePlace slice_;
    std::map<ImagePtr, Rendered> rendered_;
};

} // namespace lacuna::ui
