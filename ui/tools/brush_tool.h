#pragma once

#include "ui/tools/tool.h"

namespace lacuna::ui {

/// The brush, the eraser, the smart brush, and the brush for the source area.
class BrushTool : public Tool {
public:
    using Tool::Tool;

    void press(const Press& press) override;
    void drag(const QPointF& position) override;
    void release() override;
    void abandon() override;

    /// In pixels. The brush is round on the screen, whatever the shape of the pixels.
    QSizeF radii(const Canvas& canvas) const;
    void forgetLastEnd() { lastEnd_.reset(); }

private:
    MaskEditor::Edit editOf(const std::vector<QPointF>& path) const;

    /// Where the latest stroke was made.
    Canvas* canvas_ = nullptr;
    SlicePlace slice_;
    /// The stroke under way, which is empty between strokes.
    std::vector<QPointF> path_;
    bool marks_ = true;
    std::shared_ptr<Mask> draft_;
    /// Where a click with Shift draws its line from.
    std::optional<QPointF> lastEnd_;
};

} // namespace lacuna::ui
