#include "ui/tools/shape_tool.h"

namespace lacuna::ui {
namespace {

/// A click within this many pixels of the screen from a polygon's first or last corner closes it.
constexpr double closingReach = 6;

} // namespace

QPolygonF ShapeTool::shape() const {
    if (!bench_.actions.rectangle->isChecked())
        return points_;
    return QRectF(QRect::span(pixelOf(points_.front()), pixelOf(points_.back())));
}

void ShapeTool::press(const Press& press) {
    if (canvas_ != &press.canvas || !bench_.actions.polygon->isChecked())
        abandon();
    const auto isAt = [&](const QPointF& corner) {
        return canvas_->toWidget().map(QLineF(corner, press.position)).length() <= closingReach;
    };
    if (points_.size() >= 3 && (isAt(points_.front()) || isAt(points_.back())))
        return commit();
    if (points_.isEmpty())
        marks_ = press.marks;
    canvas_ = &press.canvas;
    slice_ = press.slice;
    points_ << press.position;
    canvas_->setOutline(shape());
}

void ShapeTool::drag(const QPointF& position) {
    if (points_.isEmpty())
        return;
    if (bench_.actions.polygon->isChecked())
        points_.back() = position;
    else
        points_ << position;
    canvas_->setOutline(shape());
}

void ShapeTool::hover(const Canvas& canvas, std::optional<Point> pixel) {
    if (&canvas == canvas_ && pixel && !points_.isEmpty() && bench_.actions.polygon->isChecked())
        canvas_->setOutline(QPolygonF(points_) << QPointF(pixel->x + 0.5, pixel->y + 0.5));
}

void ShapeTool::release() {
    if (!points_.isEmpty() && !bench_.actions.polygon->isChecked())
        commit();
}

bool ShapeTool::takeKey(int key) {
    if (points_.isEmpty())
        return false;
    if (key == Qt::Key_Return || key == Qt::Key_Enter) {
        commit();
    } else if (key == Qt::Key_Backspace) {
        points_.removeLast();
        canvas_->setOutline(points_);
    } else if (key == Qt::Key_Escape) {
        abandon();
    } else {
        return false;
    }
    return true;
}

void ShapeTool::commit() {
    const QPolygonF polygon = shape();
    const QPoint end = pixelOf(points_.back());
    abandon();
    if (polygon.size() < 3)
        return;
    if (bench_.proposal.state() != Proposal::State::Closed && canvas_ == &bench_.canvas) {
        bench_.proposal.setLimit(polygon);
        return bench_.actions.pan->trigger();
    }
    const auto fill = [polygon, marks = marks_](Mask& mask, const Image&) {
        paintPolygon(mask, polygon, marks);
    };
    bench_.editor.submit({{marks_ ? QObject::tr("Paint") : QObject::tr("Erase")},
                          slicewise(fill, slice_, settings_.everySlice),
                          settings_.everySlice});
    if (Document& document = bench_.document; document.project().isVolume())
        document.setCursor(voxelAt(*document.project().source.image, slice_, {end.x(), end.y()}));
}

void ShapeTool::abandon() {
    if (!std::exchange(points_, {}).isEmpty())
        canvas_->setOutline({});
}

} // namespace lacuna::ui
