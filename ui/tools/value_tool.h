#pragma once

#include "ui/tools/tool.h"

namespace lacuna::ui {

/// The magic wand, which marks the like pixels that are joined to the one clicked, and By Value, which marks
/// all of them. Until the next step, the selection follows the tolerance.
class ValueTool : public Tool {
public:
    using Tool::Tool;

    void press(const Press& press) override;
    void markExtreme(bool highest);
    /// Makes the latest selection again, with the present tolerance.
    void retune();
    /// Call it after any change to the document.
    void follow(Document::Change change);

private:
    struct Selection {
        QString name;
        std::vector<double> colour;
        /// Present for the wand.
        std::optional<Point> seed;
        SlicePlace slice;
        bool marks = true;
        bool everySlice = false;
        /// The mask as it was before, from when the selection is first made.
        std::shared_ptr<std::optional<Mask>> before = std::make_shared<std::optional<Mask>>();
    };

    void select(Selection selection);
    void submit(const QString& idleNote);

    std::optional<Selection> latest_;
    int series_ = 0;
};

} // namespace lacuna::ui
