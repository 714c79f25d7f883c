#pragma once

#include "ui/panels/workbench.h"

namespace lacuna::ui {

struct ToolSettings {
    /// In the image's pixels, or in millimetres for a ball that reaches through a volume's slices.
    double diameter = 1;
    bool ball = false;
    /// How far a value may be from the one that was clicked, as a share of the image's range.
    double tolerance = 0;
    bool everySlice = false;
};

/// Where a press of the button is, and what it asks for.
struct Press {
    Canvas& canvas;
    SlicePlace slice;
    QPointF position;
    /// Whether it adds to the mask, or takes away.
    bool marks = true;
    bool shift = false;
};

/// One way of turning the pointer's moves into edits.
class Tool {
public:
    Tool(const Workbench& bench, const ToolSettings& settings) : bench_(bench), settings_(settings) {}
    virtual ~Tool() = default;

    virtual void press(const Press& press) = 0;
    virtual void drag(const QPointF&) {}
    virtual void release() {}
    /// Forgets what is under way.
    virtual void abandon() {}

protected:
    Workbench bench_;
    const ToolSettings& settings_;
};

QPoint pixelOf(const QPointF& position);

} // namespace lacuna::ui
