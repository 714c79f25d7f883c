#include "ui/compare/compare_panel.h"

#include "ui/compare/run_table.h"
#include "ui/panels/solver_list.h"
#include "ui/plots/export_dialog.h"
#include "ui/support/icons.h"
#include "ui/support/text.h"

#include <lacuna/pipeline/registry.h>
#include <lacuna/studies/sweep_plan.h>
#include <lacuna/support/error.h>

#include <QAction>
#include <QBoxLayout>
#include <QPainter>
#include <QProgressBar>
#include <QSplitter>
#include <QToolButton>

#include <algorithm>

namespace lacuna::ui {
namespace {

/// The solver, with whatever sets the run apart from its defaults and from the first pinned run.
QString nameFor(const Recipe& recipe, const PinnedRuns& others) {
    const SolverSpec& solver = solverSpec(recipe.solver);
    const Recipe& first = others.empty() ? recipe : others.front().recipe;
    QStringList parts = {solverName(recipe)};
    if (solver.preset && recipe.quality != Recipe().quality)
        parts << qt(toString(recipe.quality));
    for (const auto& [name, value] : recipe.parameters) {
        const auto* number = std::get_if<double>(&value);
        if (name == "to-limit" && value == ParameterValue("on"))
            parts << QObject::tr("to the limit");
        else if (name != "variant" && name != "to-limit")
            parts << withSymbols(qt(name)) + " = " +
                         (number != nullptr ? QString::number(*number, 'g', 4) : qt(toString(value)));
    }
    if (recipe.denoise != first.denoise)
        parts << "denoise " + qt(toString(recipe.denoise));
    if (recipe.damage && first.damage && recipe.damage->keep != first.damage->keep)
        parts << "keep " + QString::number(recipe.damage->keep, 'g', 4);
    if (recipe.slice != first.slice)
        parts << (recipe.slice ? QObject::tr("slice %1").arg(*recipe.slice) : QObject::tr("whole volume"));
    QString name = parts.join(", ");
    for (int copy = 2; std::ranges::count(others, name, &PinnedRun::name) > 0; ++copy)
        name = parts.join(", ") + QString(" (%1)").arg(copy);
    return name;
}

/// The selected runs if there are at least `fewest`, or else all, in the table's order.
std::vector<const PinnedRun*> chosenRuns(const PinnedRuns& runs, const RunTable& table, std::size_t fewest) {
    std::vector<const PinnedRun*> chosen;
    for (const std::size_t index : table.indices(table.indices(true).size() >= fewest))
        chosen.push_back(&runs[index]);
    return chosen;
}

} // namespace

ComparePanel::ComparePanel(QWidget* parent)
    : QWidget(parent), table_(new RunTable),
      view_(new SideBySideView(tr("Pin a result, or press Compare All Solvers."))),
      progress_(new QProgressBar), compareAll_(new QAction(this)),
      apply_(new QAction(icon("keep"), tr("Apply"), this)),
      remove_(new QAction(icon("clear"), tr("Remove"), this)),
      exportFigure_(new QAction(icon("export"), tr("Export Comparison…"), this)) {
    jobs_.setParent(this);
    setAccessibleName(tr("Compare"));
    compareAll_->setObjectName("compareAll");
    apply_->setObjectName("applyRun");
    apply_->setToolTip(tr("Use the selected run's solver and values in the window"));
    remove_->setObjectName("removeRuns");
    remove_->setToolTip(tr("Unpin the selected runs (Delete)"));
    remove_->setShortcut(QKeySequence::Delete);
    remove_->setShortcutContext(Qt::WidgetShortcut);
    exportFigure_->setObjectName("exportComparison");
    exportFigure_->setIconText(tr("Export…"));
    exportFigure_->setToolTip(
        plainTip(tr("Export the images side by side, or the table as CSV: the selected "
                    "runs if there are several, otherwise all, in the table's order.")));
    table_->insertActions(table_->actions().front(), {apply_, remove_});
    layOut();

    connect(compareAll_, &QAction::triggered, this, [this] {
        std::vector<std::string> all;
        std::ranges::transform(solverSpecs(), std::back_inserter(all), &SolverSpec::id);
        jobs_.busy() ? jobs_.cancel() : compare(all);
        showState();
    });
    connect(apply_, &QAction::triggered, this,
            [this] { emit applyRequested(Recipe(runs_[table_->indices(true).front()].recipe)); });
    connect(remove_, &QAction::triggered, this, &ComparePanel::removeSelected);
    connect(exportFigure_, &QAction::triggered, this, &ComparePanel::exportFigure);
    connect(table_, &RunTable::itemSelectionChanged, this, &ComparePanel::showState);
    connect(table_, &RunTable::itemSelectionChanged, this, &ComparePanel::showPictures);
    connect(table_, &RunTable::sorted, this, &ComparePanel::showPictures);
    connect(table_, &RunTable::renamed, this, [this](std::size_t index, const QString& name) {
        if (!name.trimmed().isEmpty())
            runs_[index].name = name;
        showRuns();
    });
    connect(&jobs_, &JobQueue::delivered, this, &ComparePanel::showState);
    connect(&jobs_, &JobQueue::failed, this, [this](const QString& reason) {
        emit message(tr("The comparison is incomplete: %1").arg(reason));
    });
    showState();
}

void ComparePanel::layOut() {
    progress_->setAccessibleName(tr("Solvers done"));
    progress_->setFormat(tr("%v of %m"));
    progress_->setSizePolicy(QSizePolicy::Ignored, QSizePolicy::Fixed);
    view_->setAccessibleName(tr("Images of the pinned runs"));
    view_->setToolTip(tr("Select runs in the table to see them larger"));
    auto* buttons = new QHBoxLayout;
    for (QAction* action : {compareAll_, apply_, remove_, exportFigure_}) {
        auto* button = new QToolButton;
        button->setDefaultAction(action);
        button->setToolButtonStyle(Qt::ToolButtonTextBesideIcon);
        buttons->addWidget(button);
    }
    buttons->addWidget(progress_, 1);
    buttons->addStretch();

    auto* list = new QWidget;
    auto* column = new QVBoxLayout(list);
    column->setContentsMargins({});
    column->setSpacing(4);
    column->addLayout(buttons);
    column->addWidget(table_);
    auto* splitter = new QSplitter;
    splitter->setChildrenCollapsible(false);
    splitter->addWidget(list);
    splitter->addWidget(view_);
    splitter->setSizes({1100, 900});
    auto* layout = new QHBoxLayout(this);
    layout->setContentsMargins(4, 4, 4, 4);
    layout->addWidget(splitter);
}

void ComparePanel::setSource(const Inputs& inputs, const Recipe& recipe, SlicePlace shown) {
    if (inputs.image != inputs_.image)
        jobs_.cancel();
    inputs_ = inputs;
    recipe_ = recipe;
    if (pictures_.setSlice(shown))
        showPictures();
    showState();
}

void ComparePanel::setRuns(PinnedRuns runs) {
    jobs_.cancel();
    runs_ = std::move(runs);
    std::erase_if(runs_, [](const PinnedRun& run) { return !run.result.image; });
    table_->setRuns({});
    showRuns();
}

void ComparePanel::pin(PinnedRun run) {
    if (!run.result.image)
        return;
    if (run.name.isEmpty())
        run.name = nameFor(run.recipe, runs_);
    runs_.push_back(std::move(run));
    showRuns();
}

void ComparePanel::showEvent(QShowEvent*) {
    showPictures();
}

void ComparePanel::compare(const std::vector<std::string>& solvers) {
    progress_->setRange(0, static_cast<int>(solvers.size()));
    progress_->setValue(0);
    const auto keep = [this](const PinnedRun& run) {
        const auto earlier = std::ranges::find_if(runs_, [&](const PinnedRun& other) {
            return other.recipe == run.recipe && sameScene(other.scene, run.scene);
        });
        if (earlier == runs_.end())
            return pin(run);
        *earlier = {earlier->name, run.recipe, run.result, run.scene};
        showRuns();
    };
    // One at a time, each with every core, so that the times can be compared.
    jobs_.run([this, keep, solvers, inputs = inputs_, base = recipe_](const JobQueue::Job& job) {
        const Scene scene = prepare(inputs, base);
        std::optional<std::string> firstFailure;
        for (const std::string& solver : solvers) {
            if (job.stop.stop_requested())
                return;
            try {
                const Recipe recipe = withSolver(base, solver);
                const PinnedRun run{{},
                                    recipe,
                                    restoreScene(scene, recipe, {.scoreIterations = true, .stop = job.stop}),
                                    scene};
                job.deliver([keep, run] { keep(run); });
            } catch (const std::exception& error) {
                firstFailure = firstFailure.value_or(describe(error));
            }
            job.deliver([this] { progress_->setValue(progress_->value() + 1); });
        }
        if (firstFailure)
            throw Error(*firstFailure);
    });
    showState();
}

void ComparePanel::removeSelected() {
    std::vector<std::size_t> selected = table_->indices(true);
    std::ranges::sort(selected, std::greater());
    for (const std::size_t index : selected)
        runs_.erase(runs_.begin() + static_cast<std::ptrdiff_t>(index));
    showRuns();
}

void ComparePanel::exportFigure() {
    const std::vector<const PinnedRun*> chosen = chosenRuns(runs_, *table_, 2);
    const LabelledPictures pictures = pictures_.of(chosen, true);
    const auto draw = [pictures](QPaintDevice& device, QSize size, double zoom, const Figure&) {
        QPainter painter(&device);
        painter.scale(zoom, zoom);
        painter.fillRect(QRect({}, size), Theme().paper);
        drawSideBySide(painter, pictures, size, Theme());
    };
    PageSize page{{180, 180}};
    const int width = page.layout().width();
    page.millimetres.rheight() *= static_cast<double>(sideBySideHeight(pictures, width)) / width;
    askToExport(this, {"comparison", draw, runsCsv(chosen), page},
                [this](const QString& line) { emit message(line); });
}

void ComparePanel::showState() {
    const bool running = jobs_.busy();
    compareAll_->setText(running ? tr("Cancel Comparison") : tr("Compare All Solvers"));
    compareAll_->setIcon(icon(running ? "stop" : "restore"));
    compareAll_->setToolTip(running ? tr("Stop, and keep the runs that are done")
                                    : tr("Restore this image with every solver, and pin the results"));
    compareAll_->setEnabled(inputs_.image != nullptr);
    progress_->setVisible(running);
    const std::size_t selected = table_->indices(true).size();
    apply_->setEnabled(selected == 1);
    remove_->setEnabled(selected > 0);
    exportFigure_->setEnabled(!runs_.empty());
}

void ComparePanel::showRuns() {
    table_->setRuns(runs_);
    pictures_.keepOnly(runs_);
    showState();
    showPictures();
    emit runsChanged();
}

void ComparePanel::showPictures() {
    view_->setPictures(isVisible() ? pictures_.of(chosenRuns(runs_, *table_, 1), false) : LabelledPictures());
}

} // namespace lacuna::ui
