#pragma once

#include "ui/panels/workbench.h"

namespace lacuna::ui {

/// Turns strokes on the canvas, and the mask's commands, into edits of the document's mask.
class MaskTool : public QObject {
public:
    explicit MaskTool(const Workbench& bench);

    /// In the image's pixels, or in millimetres for a ball that reaches through a volume's slices.
    void setDiameter(double diameter, bool ball);
    /// How far a value may be from the one that was clicked, as a share of the image's range.
    void setTolerance(double tolerance) { tolerance_ = tolerance; }
    void setEverySlice(bool everySlice) { everySlice_ = everySlice; }

private:
    void connectCommands();
    void showPointer();
    void showPointerOn(Canvas& canvas);
    void begin(Canvas& canvas, const QPointF& position, Qt::KeyboardModifiers modifiers);
    void extend(const QPointF& position);
    void end();
    void abandon();
    void markValue(const std::vector<double>& colour, bool missing, SlicePlace slice);
    void markExtreme(bool highest);
    QSizeF radii(const Canvas& canvas) const;

    Workbench bench_;
    double diameter_ = 1;
    bool ball_ = false;
    double tolerance_ = 0;
    bool everySlice_ = false;

    /// Where the latest stroke was made.
    Canvas* canvas_;
    SlicePlace slice_;
    /// The stroke under way, which is empty between strokes.
    std::vector<QPointF> path_;
    bool marks_ = true;
    /// Present for a brush or an eraser, absent for a rectangle.
    std::shared_ptr<Mask> draft_;
    /// Where a click with Shift draws its line from.
    std::optional<QPointF> lastEnd_;
};

} // namespace lacuna::ui
