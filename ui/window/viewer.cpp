#include "ui/window/viewer.h"

#include "ui/window/planes_view.h"

#include <lacuna/pipeline/registry.h>
#include <lacuna/pipeline/tables.h>

#include <QActionGroup>
#include <QCoreApplication>
#include <QKeyEvent>
#include <QSettings>

namespace lacuna::ui {
namespace {

Workspace workspaceFor(const Project& project) {
    const Image& image = *project.source.image;
    if (project.recipe.damage || project.reference.image || isTable(image))
        return Workspace::Study;
    return isScan(image) || project.isSeries() || image.metadata().content != Content::Picture ||
                   isFloating(image.type())
               ? Workspace::Scan
               : Workspace::Photo;
}

} // namespace

Viewer::Viewer(const Workbench& bench) : bench_(bench) {
    connectCommands();
    connect(&bench.document, &Document::changed, this, &Viewer::follow);
    connect(&bench.scheduler, &RunScheduler::updated, this, &Viewer::feed);
    connect(&bench.scheduler, &RunScheduler::localSpectrumChanged, this, &Viewer::feed);
    connect(&bench.canvas, &Canvas::picked, this, &Viewer::pick);
    connect(&bench.canvas, &Canvas::strokeBegan, this, &Viewer::uncover);
    connect(&bench.canvas, &Canvas::rearranged, this, [this] {
        const QRect view = bench_.canvas.toWidget().inverted().mapRect(bench_.canvas.rect());
        bench_.scheduler.setView(boxAt({view.x(), view.y(), 0}, {view.width(), view.height(), 1}));
    });
    bench.onWorkspace(this, [this] { enterWorkspace(); });
    enterWorkspace();
    feed();
}

void Viewer::connectCommands() {
    const Actions& actions = bench_.actions;
    Canvas* canvas = &bench_.canvas;
    bench_.on(actions.zoomIn, this, [canvas] { canvas->zoomBy(1.5); });
    bench_.on(actions.zoomOut, this, [canvas] { canvas->zoomBy(1 / 1.5); });
    bench_.on(actions.fit, this, [this] { fitAll(); });
    bench_.on(actions.actualSize, this, [canvas] { canvas->showActualSize(); });
    bench_.on(actions.peek, this, [this] {
        setPeeking(true);
        QCoreApplication::instance()->installEventFilter(this);
    });
    connect(actions.overlay, &QAction::toggled, this, &Viewer::feed);
    connect(actions.outline, &QAction::toggled, this, &Viewer::feed);
    connect(actions.sourceBrush, &QAction::toggled, this, &Viewer::feed);
    connect(actions.eraser, &QAction::triggered, actions.overlay,
            [&actions] { actions.overlay->setChecked(true); });
    connect(actions.showRemoved, &QAction::toggled, this, &Viewer::feed);
    connect(actions.outliers, &QAction::toggled, this, &Viewer::feed);
    connect(actions.layouts, &QActionGroup::triggered, this, [this](QAction* chosen) {
        QSettings().setValue(mode_ + "layout", bench_.actions.layouts->actions().indexOf(chosen));
    });
    for (const QAction* layout : actions.layouts->actions()) {
        connect(layout, &QAction::toggled, this, [this](bool chosen) {
            if (chosen)
                applyLayout();
        });
    }
    connect(actions.analysis, &QAction::triggered, this,
            [this](bool shown) { QSettings().setValue(mode_ + "analysis", shown); });
    connect(actions.analysis, &QAction::toggled, &bench_.scheduler, &RunScheduler::setProbesVolumes);
}

void Viewer::fitAll() {
    for (Canvas* canvas : bench_.canvases())
        canvas->fit();
}

void Viewer::setPeeking(bool peeking) {
    for (Canvas* canvas : bench_.canvases())
        canvas->setPeeking(peeking);
}

/// It watches the whole application while the peeking key is down, since any widget may get the release.
bool Viewer::eventFilter(QObject*, QEvent* event) {
    const bool released =
        event->type() == QEvent::KeyRelease && !static_cast<QKeyEvent*>(event)->isAutoRepeat();
    if (released || event->type() == QEvent::WindowDeactivate) {
        setPeeking(false);
        QCoreApplication::instance()->removeEventFilter(this);
    }
    return false;
}

void Viewer::follow(Document::Change change) {
    const Project& project = bench_.document.project();
    if (change == Document::Change::Opened)
        fitAll();
    if (const Workspace fitting = workspaceFor(project);
        std::exchange(fitting_, fitting) != fitting || change == Document::Change::Opened)
        bench_.actions.setWorkspace(fitting);
    mask_ = sliceOf(project.mask, *project.source.image, project.sliceOnView());
    sourceArea_ = sliceOf(project.sourceArea, *project.source.image, project.sliceOnView());
    feed();
}

void Viewer::enterWorkspace() {
    const QString mode = std::array{"view/plain/", "view/scan/", "view/scored/"}.at(
        static_cast<int>(bench_.actions.workspace()));
    if (std::exchange(mode_, mode) == mode)
        return;
    const bool scored = bench_.actions.workspace() == Workspace::Study;
    const Actions& actions = bench_.actions;
    const QSettings settings;
    const int layout = settings.value(mode + "layout", -1).toInt();
    // In a scan, the split would lie on the crosshair.
    const std::array usual{actions.showSplit, actions.showResult, actions.showPanes};
    actions.layouts->actions()
        .value(layout, usual.at(static_cast<int>(actions.workspace())))
        ->setChecked(true);
    actions.analysis->setChecked(settings.value(mode + "analysis", scored).toBool());
    applyLayout();
}

void Viewer::applyLayout() {
    const QActionGroup& layouts = *bench_.actions.layouts;
    bench_.canvas.setArrangement(
        static_cast<Canvas::Layout>(layouts.actions().indexOf(layouts.checkedAction())));
}

/// On the side of the split that shows the image as it was, a stroke's repair would go unseen.
void Viewer::uncover(const QPointF& position) {
    const std::optional<int> split = bench_.canvas.splitPosition();
    if (!split || !bench_.scheduler.restoresByItself() || bench_.canvas.toWidget().map(position).x() > *split)
        return;
    bench_.actions.showResult->setChecked(true);
}

void Viewer::pick(std::optional<Point> pixel) {
    if (bench_.actions.analysis->isChecked() && !bench_.scheduler.isOnVolume() &&
        solverSpec(bench_.document.recipe().solver).spectrumAt)
        bench_.scheduler.setProbe(pixel);
}

/// A result is judged without the mask on it, so the mask is hidden when one comes, and shown again when it
/// goes. Side by side, each has a pane of its own.
void Viewer::clearForResult(bool present) {
    if (std::exchange(hasResult_, present) == present)
        return;
    if (!present || (!bench_.actions.showPanes->isChecked() && !bench_.actions.outline->isChecked()))
        bench_.actions.overlay->setChecked(!present);
}

void Viewer::feed() {
    const RunScheduler& scheduler = bench_.scheduler;
    const Preview& preview = scheduler.preview();
    Canvas::Content content{.original = preview.reference,
                            .damaged = preview.damaged,
                            .restored = scheduler.restored(),
                            .showsRemoved = bench_.showsRemoved(),
                            .group = scheduler.localSpectrum()};
    if (const std::optional<Voxel> probe = scheduler.probe())
        content.probe = {probe->x, probe->y};
    if (bench_.document.isEmpty())
        content.placeholder = tr("Open an image, or drop one here.");
    else if (preview.damaged)
        content.placeholder = scheduler.isBusy() ? tr("Restoring…") : tr("Press Restore");
    if (const Snapshot* shown = scheduler.liveRun().shown();
        shown != nullptr && shown->picture == content.restored &&
        (scheduler.liveRun().isActive() || scheduler.liveRun().position()))
        content.stage = shown->iteration == 0 ? tr("first fill") : tr("iteration %1").arg(shown->iteration);
    clearForResult(content.restored.image() != nullptr);
    content.mask = mask_;
    content.outlinesMask = bench_.actions.outline->isChecked();
    content.repaired = scheduler.isOnVolume() ? nullptr : scheduler.repaired();
    content.showsMask = bench_.actions.overlay->isChecked();
    if (content.showsMask || bench_.actions.sourceBrush->isChecked())
        content.sourceArea = sourceArea_;
    if (content.showsMask)
        content.gaps = preview.gaps;
    if (bench_.actions.outliers->isChecked())
        content.outliers = scheduler.outliers();
    if (preview.damaged && bench_.document.project().isVolume())
        addVolumeMarks(content, bench_, preview.place);
    bench_.canvas.setContent(std::move(content));
}

} // namespace lacuna::ui
