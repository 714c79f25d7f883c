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
    /// The mask before a selection and after it. Only its edits use them, one at a time.
    struct States {
        Mask before;
        Mask after;
    };
    struct Selection {
        QString name;
        std::vector<double> colour;
        /// Present for the wand.
        std::optional<Point> seed;
        SlicePlace slice;
        bool marks = true;
        bool everySlice = false;
        std::shared_ptr<States> states = std::make_shared<States>();
    };

    void select(Selection selection);
    void submit(const QString& idleNote);

    std::optional<Selection> latest_;
    int series_ = 0;
};

} // namespace lacuna::ui
