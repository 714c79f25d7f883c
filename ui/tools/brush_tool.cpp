#include "ui/tools/brush_tool.h"

#include <lacuna/imaging/stroke.h>

namespace lacuna::ui {

QSizeF BrushTool::radii(const Canvas& canvas) const {
    const ImagePtr shown = canvas.content().damaged.image();
    const double radius = settings_.diameter / 2 / (settings_.ball && shown ? millimetresOf(*shown)[0] : 1);
    return {radius, radius / canvas.pixelAspect()};
}

void BrushTool::press(const Press& press) {
    const Project& project = bench_.document.project();
    if (std::exchange(canvas_, &press.canvas) != &press.canvas)
        lastEnd_.reset();
    slice_ = press.slice;
    marks_ = press.marks;
    const bool source = bench_.actions.sourceBrush->isChecked();
    const MaskPtr painted =
        sliceOf(source ? project.sourceArea : project.mask, *project.source.image, slice_);
    draft_ = painted ? std::make_shared<Mask>(*painted)
                     : std::make_shared<Mask>(sliceOf(project.mask, *project.source.image, slice_)->extent());
    canvas_->setDraft(draft_, source   ? Canvas::Draft::Source
                              : marks_ ? Canvas::Draft::Marks
                                       : Canvas::Draft::Erases);
    path_ = {press.shift ? lastEnd_.value_or(press.position) : press.position};
    drag(press.position);
}

void BrushTool::drag(const QPointF& position) {
    if (path_.empty())
        return;
    canvas_->draftChanged(paintLine(*draft_, {path_.back(), position}, radii(*canvas_), marks_));
    path_.push_back(position);
}

MaskEditor::Edit BrushTool::editOf(const std::vector<QPointF>& path) const {
    const QSizeF size = radii(*canvas_);
    if (bench_.actions.smartBrush->isChecked() && marks_) {
        const auto find = [=](Mask& mask, const Image& image) { paintMarkUnder(mask, image, path, size); };
        return {{QObject::tr("Smart Brush")},
                slicewise(find, slice_, settings_.everySlice),
                true,
                QObject::tr(
                    "There is no new mark under that stroke. The plain brush marks all that it touches.")};
    }
    MaskStep step{marks_ ? QObject::tr("Paint") : QObject::tr("Erase")};
    if (bench_.actions.sourceBrush->isChecked())
        step = {marks_ ? QObject::tr("Paint Source Area") : QObject::tr("Erase Source Area"),
                &Project::sourceArea};
    const auto repeat = [=, marks = marks_](Mask& mask, const Image&) {
        for (std::size_t i = 1; i < path.size(); ++i)
            paintLine(mask, {path[i - 1], path[i]}, size, marks);
    };
    const auto roll = [path, marks = marks_, slice = slice_,
                       radius = settings_.diameter / 2](Mask& mask, const Image& volume) {
        Vector3 radii = millimetresOf(volume);
        for (double& side : radii)
            side = radius / side;
        for (std::size_t i = 1; i < path.size(); ++i)
            paint(mask,
                  {positionInVolume(volume, slice, path[i - 1]), positionInVolume(volume, slice, path[i]),
                   radii},
                  marks);
    };
    return {step, settings_.ball ? MaskEdit(roll) : slicewise(repeat, slice_, settings_.everySlice),
            settings_.everySlice};
}

void BrushTool::release() {
    const std::vector<QPointF> path = std::exchange(path_, {});
    if (path.empty())
        return;
    lastEnd_ = path.back();
    abandon();
    bench_.editor.submit(editOf(path));
    // The other planes then show what was painted.
    Document& document = bench_.document;
    if (const QPoint end = pixelOf(path.back()); document.project().isVolume())
        document.setCursor(voxelAt(*document.project().source.image, slice_, {end.x(), end.y()}));
}

void BrushTool::abandon() {
    path_.clear();
    if (std::exchange(draft_, nullptr))
        canvas_->setDraft(nullptr, {});
}

} // namespace lacuna::ui
