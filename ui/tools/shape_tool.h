#pragma once

#include "ui/tools/tool.h"

namespace lacuna::ui {

/// The rectangle, the lasso and the polygon. While found damage is reviewed, a shape limits that.
class ShapeTool : public Tool {
public:
    using Tool::Tool;

    void press(const Press& press) override;
    void drag(const QPointF& position) override;
    void release() override;
    void abandon() override;

    /// A polygon's last side follows the pointer.
    void hover(const Canvas& canvas, std::optional<Point> pixel);
    /// Enter closes a polygon, Backspace takes back a corner and Esc all. Returns whether the key was used.
    bool takeKey(int key);

private:
    QPolygonF shape() const;
    void commit();

    Canvas* canvas_ = nullptr;
    SlicePlace slice_;
    bool marks_ = true;
    /// Empty between shapes.
    QPolygonF points_;
};

} // namespace lacuna::ui
