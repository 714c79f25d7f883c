#include "ui/window/main_window.h"

#include "ui/panels/damage_section.h"
#include "ui/panels/find_section.h"
#include "ui/panels/image_section.h"
#include "ui/panels/job_sections.h"
#include "ui/panels/mask_section.h"
#include "ui/panels/run_panel.h"
#include "ui/panels/slice_bar.h"
#include "ui/panels/solver_section.h"
#include "ui/panels/status_line.h"
#include "ui/support/icons.h"
#include "ui/support/text.h"
#include "ui/window/analysis_tabs.h"
#include "ui/window/experiments_menu.h"
#include "ui/window/help_dialogs.h"
#include "ui/window/menus.h"
#include "ui/window/planes_view.h"
#include "ui/window/tool_bar.h"

#include <QBoxLayout>
#include <QDropEvent>
#include <QFileInfo>
#include <QMenuBar>
#include <QScreen>
#include <QScrollArea>
#include <QSettings>
#include <QSplitter>

namespace lacuna::ui {
namespace {

constexpr const char* geometryKey = "view/geometry";
constexpr const char* rowsKey = "view/chosen-rows";

/// The widgets edge to edge. The first takes the room that is left.
QWidget* packed(QBoxLayout::Direction direction, std::initializer_list<QWidget*> widgets) {
    auto* pack = new QWidget;
    auto* layout = new QBoxLayout(direction, pack);
    layout->setContentsMargins({});
    layout->setSpacing(0);
    for (QWidget* widget : widgets)
        layout->addWidget(widget, layout->count() == 0 ? 1 : 0);
    return pack;
}

} // namespace

MainWindow::MainWindow() : rows_(new QSplitter(Qt::Vertical)) {
    nameSettings(controlFor);
    setWindowIcon(icon("lacuna"));
    setAcceptDrops(true);
    ui::addToolBar(*this, bench_);
    auto* slices = new SliceBar(bench_);
    auto* analysis = new AnalysisTabs(bench_);
    rows_->addWidget(packed(QBoxLayout::TopToBottom, {new PlanesView(bench_), slices}));
    rows_->addWidget(analysis);
    rows_->setChildrenCollapsible(false);
    rows_->setHandleWidth(1);
    analysis->setVisible(actions_.analysis->isChecked());
    auto* rule = new QFrame;
    rule->setFrameShape(QFrame::VLine);
    rule->setForegroundRole(QPalette::Mid);
    rule->setFixedWidth(1);
    side_ = sidePanel();
    setCentralWidget(packed(QBoxLayout::LeftToRight, {rows_, rule, side_}));
    setStatusBar(new StatusLine(bench_));
    addMenus(*this, actions_, *analysis, experimentsMenu(*this, bench_, keeper_, *analysis),
             [this](const QString& path) { opener_.open(path); });

    connect(slices, &SliceBar::frameChosen, &opener_, &Opener::openFrame);
    connectCommands();
    restoreLayout();
    showStatus();
    canvas_->setFocus();
}

/// The widgets refer to the members, so they must go first, and without a last word.
MainWindow::~MainWindow() {
    for (QObject* child : findChildren<QObject*>())
        child->blockSignals(true);
    document_.history().disconnect(this);
    delete statusBar();
    delete centralWidget();
}

QWidget* MainWindow::sidePanel() {
    auto* sections = new QWidget;
    auto* list = new QVBoxLayout(sections);
    list->setContentsMargins(4, 6, 6, 4);
    list->setSpacing(2);

    list->addWidget(findPrompt(bench_));
    list->addWidget(new FindSection(bench_));
    list->addWidget(scan_ = new ScanSection(bench_));
    list->addWidget(new DamageSection(bench_));
    list->addWidget(new MaskSection(bench_));
    list->addWidget(new SolverSection(bench_));
    list->addWidget(comparePrompt(bench_));
    list->addWidget(new ImageSection(bench_));
    list->addStretch();
    auto* scroll = new QScrollArea;
    scroll->setWidget(sections);
    scroll->setWidgetResizable(true);
    scroll->setFrameShape(QFrame::NoFrame);
    scroll->setFocusPolicy(Qt::NoFocus);
    scroll->setHorizontalScrollBarPolicy(Qt::ScrollBarAlwaysOff);
    QWidget* side = packed(QBoxLayout::TopToBottom, {scroll, new RunPanel(bench_)});
    side->setFixedWidth(std::max(300, fontMetrics().horizontalAdvance('0') * 38));
    return side;
}

void MainWindow::connectCommands() {
    bench_.on(actions_.quit, this, [this] { close(); });
    bench_.on(actions_.undo, this,
              [this] { proposal_.hasChoices() ? proposal_.undo() : document_.history().undo(); });
    bench_.on(actions_.redo, this,
              [this] { proposal_.canRedo() ? proposal_.redo() : document_.history().redo(); });
    bench_.on(actions_.shortcuts, this, [this] { showShortcuts(this, *menuBar()); });
    bench_.on(actions_.about, this, [this] { showAbout(this); });
    connect(&document_, &Document::statusChanged, this, &MainWindow::showStatus);
    connect(&proposal_, &Proposal::changed, this, &MainWindow::showStatus);
    connect(&document_.history(), &QUndoStack::indexChanged, this, &MainWindow::showStatus);
}

void MainWindow::restoreLayout() {
    const QSettings settings;
    // The frame is not known before the window shows, so room is left for one.
    if (!restoreGeometry(settings.value(geometryKey).toByteArray()))
        resize(QSize(1440, 900).boundedTo(screen()->availableSize() - QSize(8, 40)));
    rowsChosen_ = rows_->restoreState(settings.value(rowsKey).toByteArray());
    connect(rows_, &QSplitter::splitterMoved, this, [this] { rowsChosen_ = true; });
    connect(canvas_, &Canvas::rearranged, this, &MainWindow::fitRows, Qt::QueuedConnection);
    fitRows();
}

/// A row of pictures gets the height that it can fill, and the plots get the rest.
void MainWindow::fitRows() {
    if (rowsChosen_)
        return;
    const int total = rows_->height() - rows_->handleWidth();
    const int usual = total * 3 / 5;
    const bool inRow = canvas_->paneCount() > 2 && !actions_.threePlanes->isChecked();
    const int pictures =
        inRow ? std::clamp(canvas_->heightForRow() + rows_->widget(0)->height() - canvas_->height(),
                           usual / 2, usual)
              : usual;
    if (rows_->widget(1)->isVisible() && rows_->sizes().front() != pictures)
        rows_->setSizes({pictures, total - pictures});
}

void MainWindow::showStatus() {
    const bool open = !document_.isEmpty();
    const QString file = QFileInfo(document_.projectPath()).fileName();
    QString name = file.isEmpty() ? document_.project().source.name() : file;
    setWindowTitle(open ? name.replace("[*]", "[*][*]") + "[*] – Lacuna" : "Lacuna[*]");
    setWindowModified(document_.isModified());
    side_->setEnabled(open);
    const Source& source = document_.project().source;
    for (QAction* action : {actions_.previousPicture, actions_.nextPicture})
        action->setEnabled(open && !source.isSample() && !source.path.isEmpty());
    for (QAction* action : actions_.needingAnImage())
        action->setEnabled(open);
    const QUndoStack& history = document_.history();
    actions_.undo->setEnabled(proposal_.hasChoices() || history.canUndo());
    actions_.undo->setText(
        tr("&Undo %1").arg(proposal_.hasChoices() ? tr("Choice of a Mark") : history.undoText()).trimmed());
    actions_.redo->setEnabled(proposal_.canRedo() || history.canRedo());
    actions_.redo->setText(
        tr("&Redo %1").arg(proposal_.canRedo() ? tr("Choice of a Mark") : history.redoText()).trimmed());
}

void MainWindow::closeEvent(QCloseEvent* event) {
    event->setAccepted(keeper_.mayDiscard([this] { close(); }));
    if (!event->isAccepted())
        return;
    scheduler_.stop();
    QSettings settings;
    settings.setValue(geometryKey, saveGeometry());
    if (rowsChosen_)
        settings.setValue(rowsKey, rows_->saveState());
}

void MainWindow::dragEnterEvent(QDragEnterEvent* event) {
    // Accepting a move would have a file manager delete the file.
    event->setDropAction(Qt::CopyAction);
    event->setAccepted(Opener::canOpen(*event->mimeData()));
}

void MainWindow::dropEvent(QDropEvent* event) {
    event->setDropAction(Qt::CopyAction);
    event->accept();
    bench_.banner.attempt([&] { opener_.open(*event->mimeData()); });
}

} // namespace lacuna::ui
