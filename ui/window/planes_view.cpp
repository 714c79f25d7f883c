#include "ui/window/planes_view.h"

#include <QActionGroup>
#include <QBoxLayout>

namespace lacuna::ui {

PlanesView::PlanesView(const Workbench& bench) : bench_(bench), others_(new QWidget) {
    auto* column = new QVBoxLayout(others_);
    auto* row = new QHBoxLayout(this);
    for (QBoxLayout* layout : std::initializer_list<QBoxLayout*>{row, column}) {
        layout->setContentsMargins({});
        layout->setSpacing(1);
    }
    row->addWidget(&bench.canvas, 2);
    row->addWidget(others_, 1);
    for (Canvas* canvas : bench.otherPlanes) {
        canvas->setObjectName(column->count() == 0 ? "secondPlane" : "thirdPlane");
        canvas->setAccessibleName(column->count() == 0 ? tr("Second plane") : tr("Third plane"));
        canvas->setMinimumSize(160, 80);
        column->addWidget(canvas);
        connect(canvas, &Canvas::windowDragged, &bench.canvas, &Canvas::windowDragged);
        connect(canvas, &Canvas::paged, this, [this, canvas](int steps) {
            Voxel cursor = bench_.document.project().view.cursor;
            cursor[static_cast<int>(canvas->content().slice.axis)] += steps;
            bench_.document.setCursor(cursor);
        });
    }
    for (Canvas* canvas : bench.canvases())
        connectCanvas(*canvas);

    const Actions& actions = bench.actions;
    bench.on(actions.threePlanes, this,
             [this] { bench_.document.setThreePlanes(bench_.actions.threePlanes->isChecked()); });
    connect(&bench.scheduler, &RunScheduler::updated, this, &PlanesView::feed);
    connect(&bench.scheduler, &RunScheduler::localSpectrumChanged, this, &PlanesView::feed);
    for (const QAction* action : actions.layouts->actions() + QList{actions.overlay, actions.outline,
                                                                    actions.outliers, actions.showRemoved})
        connect(action, &QAction::toggled, this, &PlanesView::feed);
    connect(&bench.canvas, &Canvas::displayWindowChanged, this, &PlanesView::feed);
    feed();
}

void PlanesView::connectCanvas(Canvas& canvas) {
    for (Canvas* other : bench_.canvases())
        connect(&canvas, &Canvas::splitMoved, other, &Canvas::setSplit);
    connect(&canvas, &Canvas::picked, this, [this, &canvas](std::optional<Point> pixel) {
        const Project& project = bench_.document.project();
        if (pixel && !project.isVolume() && project.isSeries())
            bench_.document.setCursor({pixel->x, pixel->y});
        if (!pixel || !project.isVolume())
            return;
        // The slice on the canvas may lag the cursor, and must not take it back.
        const SlicePlace slice = sliceThrough(project.view.cursor, canvas.content().slice.axis);
        bench_.document.setCursor(voxelAt(*project.source.image, slice, *pixel));
    });
}

void PlanesView::feed() {
    const Project& project = bench_.document.project();
    const Actions& actions = bench_.actions;
    const Preview& preview = bench_.scheduler.preview();
    const bool shows = project.isVolume() && project.view.threePlanes;
    actions.threePlanes->setEnabled(project.isVolume());
    actions.threePlanes->setChecked(shows);
    others_->setVisible(shows);
    for (std::size_t i = 0; i < bench_.otherPlanes.size(); ++i) {
        Canvas::Content content;
        if (shows && i < preview.others.size()) {
            const PlanePreview& plane = preview.others[i];
            content = {.original = plane.reference,
                       .damaged = plane.damaged,
                       .restored = bench_.scheduler.restoredIn(plane),
                       .showsRemoved = bench_.showsRemoved()};
            if (actions.overlay->isChecked()) {
                content.mask = sliceOf(project.mask, *project.source.image, plane.place);
                content.gaps = plane.gaps;
                content.outlinesMask = actions.outline->isChecked();
            }
            if (actions.outliers->isChecked() && content.restored)
                content.outliers = plane.outliers;
            addVolumeMarks(content, bench_, plane.place);
        }
        Canvas& canvas = *bench_.otherPlanes.at(i);
        canvas.setArrangement(actions.showSplit->isChecked() ? Canvas::Layout::Split
                                                             : Canvas::Layout::Result);
        canvas.setContent(std::move(content));
        canvas.setDisplayWindow(bench_.canvas.displayWindow());
    }
}

void addVolumeMarks(Canvas::Content& content, const Workbench& bench, SlicePlace slice) {
    const Project& project = bench.document.project();
    const Image& volume = *project.source.image;
    const Point cursor = pixelOf(volume, slice.axis, project.view.cursor);
    content.slice = slice;
    content.labels = sliceLabels(volume, slice.axis);
    if (project.view.threePlanes) {
        content.title = QString("%1 %2").arg(planeName(volume, slice.axis)).arg(slice.index);
        content.crosshair = cursor;
    }
    if (bench.scheduler.isOnVolume()) {
        content.group = groupInSlice(bench.scheduler.localSpectrum(), volume, slice);
        content.probe = content.group.patches.empty() ? std::nullopt : std::optional(cursor);
    }
}

} // namespace lacuna::ui
