#include "ui/window/viewer.h"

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
    enterMode(plainMode);
    feed();
}

void Viewer::connectCommands() {
    const Actions& actions = bench_.actions;
    Canvas* canvas = &bench_.canvas;
    bench_.on(actions.zoomIn, this, [canvas] { canvas->zoomBy(1.5); });
    bench_.on(actions.zoomOut, this, [canvas] { canvas->zoomBy(1 / 1.5); });
    bench_.on(actions.fit, this, [canvas] { canvas->fit(); });
    bench_.on(actions.actualSize, this, [canvas] { canvas->showActualSize(); });
    bench_.on(actions.peek, this, [this] {
        bench_.canvas.setPeeking(true);
        QCoreApplication::instance()->installEventFilter(this);
    });
    connect(actions.overlay, &QAction::toggled, this, &Viewer::feed);
    connect(actions.outliers, &QAction::toggled, this, &Viewer::feed);
    connect(actions.layouts, &QActionGroup::triggered, this, [this](QAction* chosen) {
        QSettings().setValue(mode_ + "layout", bench_.actions.layouts->actions().indexOf(chosen));
        applyLayout();
    });
    connect(actions.analysis, &QAction::triggered, this,
            [this](bool shown) { QSettings().setValue(mode_ + "analysis", shown); });
    connect(actions.analysis, &QAction::toggled, this, [this] { bench_.session.setProbe(std::nullopt); });
}

/// It watches the whole application while the peeking key is down, since any widget may get the release.
bool Viewer::eventFilter(QObject*, QEvent* event) {
    const bool released =
        event->type() == QEvent::KeyRelease && !static_cast<QKeyEvent*>(event)->isAutoRepeat();
    if (released || event->type() == QEvent::WindowDeactivate) {
        bench_.canvas.setPeeking(false);
        QCoreApplication::instance()->removeEventFilter(this);
    }
    return false;
}

void Viewer::follow(Document::Change change) {
    const Work& work = bench_.document.work();
    if (change == Document::Change::Opened)
        bench_.canvas.fit();
    enterMode(work.recipe.damage || work.reference.image ? scoredMode : plainMode);
    mask_ = bench_.document.maskOnView();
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

void Viewer::pick(std::optional<Point> pixel) {
    if (bench_.actions.analysis->isChecked() && findSolver(bench_.document.recipe().solver).spectrumAt)
        bench_.session.setProbe(pixel);
}

void Viewer::feed() {
    const Session& session = bench_.session;
    const Preview& preview = session.preview();
    Canvas::Content content{.original = preview.reference,
                            .damaged = preview.damaged,
                            .restored = session.restored(),
                            .probe = session.probe(),
                            .group = session.localSpectrum()};
    if (bench_.document.isEmpty())
        content.placeholder = tr("Open an image, or drop one here.");
    else if (preview.damaged)
        content.placeholder = session.isBusy() ? tr("Restoring…") : tr("Press Restore");
    if (const Iterate* shown = session.runner().shown();
        shown != nullptr && (session.runner().isActive() || session.runner().position()))
        content.stage = tr("iteration %1").arg(shown->iteration);
    if (bench_.actions.overlay->isChecked()) {
        content.mask = mask_;
        content.gaps = preview.gaps;
    }
    if (bench_.actions.outliers->isChecked())
        content.outliers = session.outliers();
    if (const ImagePtr& source = preview.key.image; source && source->extent().isVolume())
        content.labels = sliceLabels(*source, preview.key.recipe.axis);
    bench_.canvas.setContent(std::move(content));
}

} // namespace lacuna::ui
