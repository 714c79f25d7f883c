#include "ui/tools/mask_tool.h"

#include <QActionGroup>

#include <cmath>

namespace lacuna::ui {

QPoint pixelOf(const QPointF& position) {
    return {static_cast<int>(std::floor(position.x())), static_cast<int>(std::floor(position.y()))};
}

MaskTool::MaskTool(const Workbench& bench) : bench_(bench) {
    for (Canvas* canvas : bench.canvases())
        connectCanvas(*canvas);
    connect(&bench.document, &Document::changed, this, [this](Document::Change change) {
        // An edit that ends in the background must not cut a stroke short.
        if (change != Document::Change::Inputs)
            abandon();
        value_.follow(change);
        if (change == Document::Change::Opened)
            brush_.forgetLastEnd();
    });
    for (const QAction* tool : bench.actions.tools->actions()) {
        connect(tool, &QAction::toggled, this, [this] {
            abandon();
            showPointer();
        });
    }
    connect(&bench.editor, &MaskEditor::noted, &bench.banner, &Banner::showNote);
    connect(&bench.editor, &MaskEditor::failed, &bench.banner, &Banner::showError);
    connect(&bench.editor, &MaskEditor::busyChanged, this, [this] {
        if (bench_.editor.busy())
            bench_.banner.showBusy(tr("Changing the mask…"));
        else
            bench_.banner.endBusy();
    });
    connectCommands();
}

void MaskTool::connectCanvas(Canvas& canvas) {
    const auto attempt = [this](const std::function<void()>& action) { bench_.banner.attempt(action); };
    connect(&canvas, &Canvas::strokeBegan, this,
            [this, attempt, &canvas](const QPointF& position, Qt::KeyboardModifiers modifiers) {
                attempt([&] { begin(canvas, position, modifiers); });
            });
    connect(&canvas, &Canvas::strokeMoved, this,
            [this, attempt](const QPointF& position) { attempt([&] { inHand().drag(position); }); });
    connect(&canvas, &Canvas::strokeEnded, this,
            [this, attempt] { attempt([this] { inHand().release(); }); });
    connect(&canvas, &Canvas::hovered, this,
            [this, &canvas](std::optional<Point> pixel) { shape_.hover(canvas, pixel); });
    connect(&canvas, &Canvas::keyPressed, this, [this, attempt](int key) {
        attempt([&] {
            if (shape_.takeKey(key))
                return;
            if (key == Qt::Key_Return || key == Qt::Key_Enter)
                bench_.actions.acceptMarks->trigger();
            else if (key == Qt::Key_Escape)
                bench_.proposal.close();
        });
    });
    connect(&canvas, &Canvas::rearranged, this, [this, &canvas] { showPointerOn(canvas); });
}

void MaskTool::connectCommands() {
    const Actions& actions = bench_.actions;
    const auto edit = [this](const QAction* action, void (*change)(Mask&), bool inDepth) {
        bench_.on(action, this, [this, action, change, inDepth] {
            const MaskEdit whole = [change](Mask& mask, const Image&) { change(mask); };
            const SlicePlace slice = bench_.document.project().sliceOnView();
            bench_.editor.submit(
                {{action->objectName()},
                 inDepth && settings_.ball ? whole : slicewise(whole, slice, settings_.everySlice),
                 true});
        });
    };
    edit(actions.growMask, grow, true);
    edit(actions.shrinkMask, shrink, true);
    edit(actions.invertMask, invert, false);
    edit(
        actions.clearMask, [](Mask& mask) { std::ranges::fill(mask.values(), 0); }, false);
    bench_.on(actions.clearSource, this, [this] {
        bench_.editor.submit({{bench_.actions.clearSource->objectName(), &Project::sourceArea},
                              [](Mask& mask, const Image&) { std::ranges::fill(mask.values(), 0); }});
    });
    bench_.on(actions.markSlice, this, [this] {
        bench_.actions.overlay->setChecked(true);
        const auto markAll = [](Mask& mask, const Image&) { std::ranges::fill(mask.values(), 1); };
        bench_.editor.submit({{bench_.actions.markSlice->objectName()},
                              slicewise(markAll, bench_.document.project().sliceOnView(), false)});
    });
    bench_.on(actions.markSaturated, this, [this] { value_.markExtreme(true); });
    bench_.on(actions.markDead, this, [this] { value_.markExtreme(false); });
}

void MaskTool::setSettings(const ToolSettings& settings) {
    settings_ = settings;
    showPointer();
}

void MaskTool::retune() {
    bench_.banner.attempt([this] { value_.retune(); });
}

bool MaskTool::isBrush() const {
    const Actions& actions = bench_.actions;
    return actions.brush->isChecked() || actions.eraser->isChecked() || actions.smartBrush->isChecked() ||
           actions.sourceBrush->isChecked();
}

bool MaskTool::isByValue() const {
    return bench_.actions.wand->isChecked() || bench_.actions.byValue->isChecked();
}

Tool& MaskTool::inHand() {
    if (isBrush())
        return brush_;
    return isByValue() ? static_cast<Tool&>(value_) : shape_;
}

void MaskTool::showPointer() {
    for (Canvas* canvas : bench_.canvases())
        showPointerOn(*canvas);
}

void MaskTool::showPointerOn(Canvas& canvas) {
    using enum Canvas::Pointer;
    canvas.setPointer(bench_.actions.pan->isChecked() ? Pan : (isBrush() ? Brush : Cross),
                      2 * brush_.radii(canvas).width());
}

void MaskTool::begin(Canvas& canvas, const QPointF& position, Qt::KeyboardModifiers modifiers) {
    const Actions& actions = bench_.actions;
    // Over a result, new marks show until they are filled.
    if (!canvas.content().repaired)
        actions.overlay->setChecked(true);
    inHand().press(
        {canvas, &canvas == &bench_.canvas ? bench_.document.project().sliceOnView() : canvas.content().slice,
         position, actions.eraser->isChecked() == modifiers.testFlag(Qt::ControlModifier),
         modifiers.testFlag(Qt::ShiftModifier)});
}

void MaskTool::abandon() {
    brush_.abandon();
    shape_.abandon();
}

} // namespace lacuna::ui
