#pragma once

#include "ui/tools/brush_tool.h"
#include "ui/tools/shape_tool.h"
#include "ui/tools/value_tool.h"

namespace lacuna::ui {

/// Gives the strokes on the canvases to the tool in hand, and carries out the commands on the whole mask.
class MaskTool : public QObject {
public:
    explicit MaskTool(const Workbench& bench);

    void setSettings(const ToolSettings& settings);
    /// Call it when the user has changed the tolerance.
    void retune();
    /// Whether the tool in hand is a brush, or one that selects by value.
    bool isBrush() const;
    bool isByValue() const;

private:
    void connectCanvas(Canvas& canvas);
    void connectCommands();
    void showPointer();
    void showPointerOn(Canvas& canvas);
    Tool& inHand();
    void begin(Canvas& canvas, const QPointF& position, Qt::KeyboardModifiers modifiers);
    void abandon();

    Workbench bench_;
    ToolSettings settings_;
    BrushTool brush_{bench_, settings_};
    ShapeTool shape_{bench_, settings_};
    ValueTool value_{bench_, settings_};
};

} // namespace lacuna::ui
