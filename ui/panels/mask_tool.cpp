#include "ui/panels/mask_tool.h"

#include "ui/model/mask_edits.h"

#include <lacuna/imaging/value_range.h>

#include <QActionGroup>

#include <cmath>

namespace lacuna::ui {
namespace {

QPoint pixelOf(const QPointF& position) {
    return {static_cast<int>(std::floor(position.x())), static_cast<int>(std::floor(position.y()))};
}

QRect rectangleOf(const std::vector<QPointF>& path) {
    return QRect::span(pixelOf(path.front()), pixelOf(path.back()));
}

} // namespace

MaskTool::MaskTool(const Workbench& bench) : bench_(bench) {
    connect(&bench.canvas, &Canvas::strokeBegan, this,
            [this](const QPointF& position, Qt::KeyboardModifiers modifiers) {
                bench_.banner.attempt([&] { begin(position, modifiers); });
            });
    connect(&bench.canvas, &Canvas::strokeMoved, this,
            [this](const QPointF& position) { bench_.banner.attempt([&] { extend(position); }); });
    connect(&bench.canvas, &Canvas::strokeEnded, this, [this] {
        bench_.banner.attempt([this] { end(); });
        abandon();
    });
    connect(&bench.document, &Document::changed, this, [this](Document::Change change) {
        abandon();
        if (change == Document::Change::Opened)
            lastEnd_.reset();
    });
    for (const QAction* tool : bench.actions.tools->actions())
        connect(tool, &QAction::toggled, this, &MaskTool::showPointer);
    connectCommands();
}

void MaskTool::connectCommands() {
    const Actions& actions = bench_.actions;
    const auto edit = [this](const QAction* action, void (*change)(Mask&)) {
        bench_.on(action, this, [this, action, change] {
            bench_.document.editMask(
                action->objectName(), [change](Mask& mask, const Image&) { change(mask); }, everySlice_);
        });
    };
    edit(actions.growMask, grow);
    edit(actions.invertMask, invert);
    edit(actions.clearMask, [](Mask& mask) { std::ranges::fill(mask.values(), 0); });
    bench_.on(actions.markSaturated, this, [this] { markExtreme(true); });
    bench_.on(actions.markDead, this, [this] { markExtreme(false); });
}

void MaskTool::setDiameter(double diameter) {
    diameter_ = diameter;
    showPointer();
}

void MaskTool::showPointer() {
    using enum Canvas::Pointer;
    const Actions& actions = bench_.actions;
    const bool round = actions.brush->isChecked() || actions.eraser->isChecked();
    bench_.canvas.setPointer(actions.pan->isChecked() ? Pan : (round ? Brush : Cross), diameter_);
}

/// The brush is round on the screen, whatever the shape of the pixels.
QSizeF MaskTool::radii() const {
    return {diameter_ / 2, diameter_ / 2 / bench_.canvas.pixelAspect()};
}

void MaskTool::begin(const QPointF& position, Qt::KeyboardModifiers modifiers) {
    const Actions& actions = bench_.actions;
    abandon();
    actions.overlay->setChecked(true);
    marks_ = actions.eraser->isChecked() == modifiers.testFlag(Qt::ControlModifier);
    if (actions.byValue->isChecked()) {
        const ImagePtr image = bench_.document.imageOnView();
        const QPoint pixel = pixelOf(position);
        if (!QRect(QPoint(), sizeOf(image->extent())).contains(pixel))
            return;
        std::vector<double> colour;
        for (int channel = 0; channel < image->channels(); ++channel)
            colour.push_back(image->at(pixel.x(), pixel.y(), 0, channel));
        return markValue(colour, marks_);
    }
    if (!actions.rectangle->isChecked()) {
        draft_ = std::make_shared<Mask>(*bench_.document.maskOnView());
        bench_.canvas.setDraft(draft_);
    }
    path_ = {draft_ && modifiers.testFlag(Qt::ShiftModifier) ? lastEnd_.value_or(position) : position};
    extend(position);
}

void MaskTool::extend(const QPointF& position) {
    if (path_.empty())
        return;
    const QLineF line(path_.back(), position);
    path_.push_back(position);
    if (draft_)
        bench_.canvas.draftChanged(paintLine(*draft_, line, radii(), marks_));
    else
        bench_.canvas.setOutline(rectangleOf(path_));
}

void MaskTool::end() {
    const std::vector<QPointF> path = std::exchange(path_, {});
    if (path.empty())
        return;
    lastEnd_ = path.back();
    const auto repeat = [&, brushed = draft_ != nullptr](Mask& mask, const Image&) {
        if (!brushed)
            return paintRectangle(mask, rectangleOf(path), marks_);
        for (std::size_t i = 1; i < path.size(); ++i)
            paintLine(mask, {path[i - 1], path[i]}, radii(), marks_);
    };
    bench_.document.editMask(marks_ ? tr("Paint") : tr("Erase"), repeat, everySlice_);
}

void MaskTool::abandon() {
    path_.clear();
    draft_.reset();
    bench_.canvas.setDraft(nullptr);
    bench_.canvas.setOutline({});
}

void MaskTool::markValue(const std::vector<double>& colour, bool missing) {
    const double tolerance = tolerance_ * bench_.document.work().source.window.span();
    const auto mark = [&](Mask& mask, const Image& image) {
        paintValue(mask, image, colour, tolerance, missing);
    };
    if (!bench_.document.editMask(tr("Select by Value"), mark, everySlice_))
        bench_.banner.showNote(tr("That leaves the mask as it is."));
}

void MaskTool::markExtreme(bool highest) {
    const Image& image = *bench_.document.work().source.image;
    const Range range = dataRange(image);
    markValue(std::vector(image.channels(), highest ? range.high : range.low), true);
}

} // namespace lacuna::ui
