#include "ui/panels/mask_tool.h"

#include "ui/model/mask_edits.h"

#include <lacuna/imaging/stroke.h>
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

MaskTool::MaskTool(const Workbench& bench) : bench_(bench), canvas_(&bench.canvas) {
    for (Canvas* canvas : bench.canvases()) {
        connect(canvas, &Canvas::strokeBegan, this,
                [this, canvas](const QPointF& position, Qt::KeyboardModifiers modifiers) {
                    bench_.banner.attempt([&] { begin(*canvas, position, modifiers); });
                });
        connect(canvas, &Canvas::strokeMoved, this,
                [this](const QPointF& position) { bench_.banner.attempt([&] { extend(position); }); });
        connect(canvas, &Canvas::strokeEnded, this, [this] {
            bench_.banner.attempt([this] { end(); });
            abandon();
        });
        connect(canvas, &Canvas::rearranged, this, [this, canvas] { showPointerOn(*canvas); });
    }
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
    edit(actions.invertMask, invert);
    edit(actions.clearMask, [](Mask& mask) { std::ranges::fill(mask.values(), 0); });
    bench_.on(actions.growMask, this, [this] {
        const QString name = bench_.actions.growMask->objectName();
        const auto change = [](Mask& mask, const Image&) { grow(mask); };
        if (ball_)
            bench_.document.editVoxels(name, change);
        else
            bench_.document.editMask(name, change, everySlice_);
    });
    bench_.on(actions.markSlice, this, [this] {
        bench_.actions.overlay->setChecked(true);
        bench_.document.editMask(
            bench_.actions.markSlice->objectName(),
            [](Mask& mask, const Image&) { std::ranges::fill(mask.values(), 1); }, false);
    });
    bench_.on(actions.markSaturated, this, [this] { markExtreme(true); });
    bench_.on(actions.markDead, this, [this] { markExtreme(false); });
}

void MaskTool::setDiameter(double diameter, bool ball) {
    diameter_ = diameter;
    ball_ = ball;
    showPointer();
}

void MaskTool::showPointer() {
    for (Canvas* canvas : bench_.canvases())
        showPointerOn(*canvas);
}

void MaskTool::showPointerOn(Canvas& canvas) {
    using enum Canvas::Pointer;
    const Actions& actions = bench_.actions;
    const bool round = actions.brush->isChecked() || actions.eraser->isChecked();
    canvas.setPointer(actions.pan->isChecked() ? Pan : (round ? Brush : Cross), 2 * radii(canvas).width());
}

/// The brush is round on the screen, whatever the shape of the pixels.
QSizeF MaskTool::radii(const Canvas& canvas) const {
    const ImagePtr shown = canvas.content().damaged.image();
    const double radius = diameter_ / 2 / (ball_ && shown ? millimetresOf(*shown)[0] : 1);
    return {radius, radius / canvas.pixelAspect()};
}

void MaskTool::begin(Canvas& canvas, const QPointF& position, Qt::KeyboardModifiers modifiers) {
    const Actions& actions = bench_.actions;
    const Work& work = bench_.document.work();
    abandon();
    if (std::exchange(canvas_, &canvas) != &canvas)
        lastEnd_.reset();
    slice_ = &canvas == &bench_.canvas ? work.sliceOnView() : canvas.content().slice;
    actions.overlay->setChecked(true);
    marks_ = actions.eraser->isChecked() == modifiers.testFlag(Qt::ControlModifier);
    if (actions.byValue->isChecked()) {
        const ImagePtr image = sliceOf(work.source.image, slice_);
        const QPoint pixel = pixelOf(position);
        if (!QRect(QPoint(), sizeOf(image->extent())).contains(pixel))
            return;
        std::vector<double> colour;
        for (int channel = 0; channel < image->channels(); ++channel)
            colour.push_back(image->at(pixel.x(), pixel.y(), 0, channel));
        return markValue(colour, marks_, slice_);
    }
    if (!actions.rectangle->isChecked()) {
        draft_ = std::make_shared<Mask>(*sliceOf(work.mask, *work.source.image, slice_));
        canvas.setDraft(draft_);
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
        canvas_->draftChanged(paintLine(*draft_, line, radii(*canvas_), marks_));
    else
        canvas_->setOutline(rectangleOf(path_));
}

void MaskTool::end() {
    const std::vector<QPointF> path = std::exchange(path_, {});
    if (path.empty())
        return;
    lastEnd_ = path.back();
    Document& document = bench_.document;
    const QString name = marks_ ? tr("Paint") : tr("Erase");
    const bool brushed = draft_ != nullptr;
    const auto repeat = [&](Mask& mask, const Image&) {
        if (!brushed)
            return paintRectangle(mask, rectangleOf(path), marks_);
        for (std::size_t i = 1; i < path.size(); ++i)
            paintLine(mask, {path[i - 1], path[i]}, radii(*canvas_), marks_);
    };
    const auto roll = [&](Mask& mask, const Image& volume) {
        Vector3 radii = millimetresOf(volume);
        for (double& radius : radii)
            radius = diameter_ / 2 / radius;
        for (std::size_t i = 1; i < path.size(); ++i)
            paint(mask,
                  {positionInVolume(volume, slice_, path[i - 1]), positionInVolume(volume, slice_, path[i]),
                   radii},
                  marks_);
    };
    if (brushed && ball_)
        document.editVoxels(name, roll);
    else
        document.editMask(name, repeat, everySlice_, slice_);
    // The other planes then show what was painted.
    if (const QPoint end = pixelOf(path.back()); document.work().isVolume())
        document.setCursor(voxelAt(*document.work().source.image, slice_, {end.x(), end.y()}));
}

void MaskTool::abandon() {
    path_.clear();
    draft_.reset();
    canvas_->setDraft(nullptr);
    canvas_->setOutline({});
}

void MaskTool::markValue(const std::vector<double>& colour, bool missing, SlicePlace slice) {
    const double tolerance = tolerance_ * bench_.document.work().source.window.span();
    const auto mark = [&](Mask& mask, const Image& image) {
        paintValue(mask, image, colour, tolerance, missing);
    };
    if (!bench_.document.editMask(tr("Select by Value"), mark, everySlice_, slice))
        bench_.banner.showNote(tr("That leaves the mask as it is."));
}

void MaskTool::markExtreme(bool highest) {
    const Work& work = bench_.document.work();
    const Image& image = *work.source.image;
    const Range range = dataRange(image);
    markValue(std::vector(image.channels(), highest ? range.high : range.low), true, work.sliceOnView());
}

} // namespace lacuna::ui
