#include "ui/window/viewer.h"

#include "ui/window/planes_view.h"

#include <lacuna/pipeline/solvers.h>

#include <QActionGroup>
#include <QCoreApplication>
#include <QKeyEvent>
#include <QSettings>

namespace lacuna::ui {
namespace {

constexpr const char* plainMode = "view/plain/";
constexpr const char* scoredMode = "view/scored/";

} // namespace

Viewer::Viewer(const Workbench& bench) : bench_(bench) {
    connectCommands();
    connect(&bench.document, &Document::changed, this, &Viewer::follow);
    connect(&bench.session, &Session::updated, this, &Viewer::feed);
    connect(&bench.session, &Session::localSpectrumChanged, this, &Viewer::feed);
    connect(&bench.canvas, &Canvas::picked, this, &Viewer::pick);
    connect(&bench.canvas, &Canvas::strokeBegan, this, &Viewer::uncover);
    enterMode(plainMode);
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
    connect(actions.analysis, &QAction::toggled, &bench_.session, &Session::setProbesVolumes);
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
    const Work& work = bench_.document.work();
    if (change == Document::Change::Opened)
        fitAll();
    enterMode(work.recipe.damage || work.reference.image ? scoredMode : plainMode);
    mask_ = sliceOf(work.mask, *work.source.image, work.sliceOnView());
    sourceArea_ = sliceOf(work.sourceArea, *work.source.image, work.sliceOnView());
    feed();
}

void Viewer::enterMode(const QString& mode) {
    if (std::exchange(mode_, mode) == mode)
        return;
    const bool scored = mode == scoredMode;
    const Actions& actions = bench_.actions;
    const QSettings settings;
    const int layout = settings.value(mode + "layout", -1).toInt();
    actions.layouts->actions()
        .value(layout, scored ? actions.showPanes : actions.showSplit)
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
    if (!split || !bench_.session.restoresByItself() || bench_.canvas.toWidget().map(position).x() > *split)
        return;
    bench_.actions.showResult->setChecked(true);
}

void Viewer::pick(std::optional<Point> pixel) {
    if (bench_.actions.analysis->isChecked() && !bench_.session.isOnVolume() &&
        findSolver(bench_.document.recipe().solver).spectrumAt)
        bench_.session.setProbe(pixel);
}

void Viewer::feed() {
    const Session& session = bench_.session;
    const Preview& preview = session.preview();
    Canvas::Content content{.original = preview.reference,
                            .damaged = preview.damaged,
                            .restored = session.restored(),
                            .showsRemoved = bench_.showsRemoved(),
                            .group = session.localSpectrum()};
    if (const std::optional<Voxel> probe = session.probe())
        content.probe = {probe->x, probe->y};
    if (bench_.document.isEmpty())
        content.placeholder = tr("Open an image, or drop one here.");
    else if (preview.damaged)
        content.placeholder = session.isBusy() ? tr("Restoring…") : tr("Press Restore");
    if (const Iterate* shown = session.runner().shown();
        shown != nullptr && shown->picture == content.restored &&
        (session.runner().isActive() || session.runner().position()))
        content.stage = tr("iteration %1").arg(shown->iteration);
    if (bench_.actions.overlay->isChecked()) {
        content.mask = mask_;
        content.repaired = session.isOnVolume() ? nullptr : session.repaired();
        content.sourceArea = sourceArea_;
        content.gaps = preview.gaps;
    }
    if (bench_.actions.outliers->isChecked())
        content.outliers = session.outliers();
    if (preview.damaged && bench_.document.work().isVolume())
        addVolumeMarks(content, bench_, preview.place);
    bench_.canvas.setContent(std::move(content));
}

} // namespace lacuna::ui
