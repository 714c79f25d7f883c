#include "ui/window/analysis_tabs.h"

#include "ui/compare/compare_panel.h"
#include "ui/panels/bound_button.h"
#include "ui/panels/controls.h"
#include "ui/panels/job_sections.h"
#include "ui/panels/solver_list.h"
#include "ui/plots/chart_view.h"
#include "ui/plots/course_chart.h"
#include "ui/plots/export_dialog.h"
#include "ui/plots/noise_panel.h"
#include "ui/plots/plots_panel.h"
#include "ui/support/text.h"
#include "ui/sweep/sweep_panel.h"

#include <lacuna/pipeline/registry.h>

#include <QBoxLayout>
#include <QCheckBox>
#include <QComboBox>
#include <QLabel>
#include <QScopedValueRollback>
#include <QSlider>
#include <QTabBar>
#include <QToolButton>

namespace lacuna::ui {

AnalysisTabs::AnalysisTabs(const Workbench& bench)
    : bench_(bench), plots_(new PlotsPanel), sweep_(new SweepPanel), compare_(new ComparePanel),
      noise_(new NoisePanel), course_(new ChartView), scrubber_(new QSlider(Qt::Horizontal)),
      position_(plainLabel()), score_(choiceList(tr("Score to plot"), {tr("PSNR"), tr("Relative error")})),
      wholeVolume_(new QCheckBox(tr("Whole volume"))) {
    setDocumentMode(true);
    tabBar()->setAccessibleName(tr("Analysis tabs"));
    addTab(plotsPage(), tr("Plots"));
    addTab(sweep_, tr("Sweep"));
    addTab(compare_, tr("Compare"));
    addTab(noise_, tr("Noise"));
    addTab(course_, tr("Time course"));
    course_->setObjectName("timeCourse");
    connect(course_->exportAction(), &QAction::triggered, this, [this] {
        askToExport(this, chartFigure("time-course", course_->chart(), chartCsv(course_->chart())),
                    [this](const QString& line) { bench_.banner.showNote(line); });
    });
    bench.on(bench.actions.compareDefault, this, [this] { compareWithDefault(); });
    connect(bench.actions.restoreFrames, &QAction::triggered, this, [this] { setCurrentWidget(course_); });
    QToolButton* pin = actionButton(bench.actions.pin, tr("Pin Run"));
    pin->setIconSize({16, 16});
    pin->setMinimumHeight(0);
    wholeVolume_->setToolTip(tr("Sweep and compare on the whole volume, not on the slice on view"));
    setCornerWidget(inRow({studyPrompt(bench), wholeVolume_, pin}));
    connect(wholeVolume_, &QCheckBox::toggled, this, &AnalysisTabs::passSource);

    connectPanels();
    connect(scrubber_, &QSlider::valueChanged, this, [this](int index) {
        LiveRun& liveRun = bench_.scheduler.liveRun();
        if (index < std::ssize(liveRun.snapshots().all()))
            liveRun.scrubTo(liveRun.snapshots().all()[index].iteration);
    });
    bench.on(bench.actions.pin, this, [this] {
        const RunRecordPtr finished = bench_.scheduler.finished();
        suggested_ = false;
        compare_->pin({{}, finished->recipe, finished->result, finished->scene});
        bench_.actions.analysis->setChecked(true);
    });
    connect(bench.actions.restoreVolume, &QAction::triggered, this,
            [this] { wholeVolume_->setChecked(true); });
    connect(&bench.document, &Document::changed, this, &AnalysisTabs::follow);
    connect(&bench.scheduler.liveRun(), &LiveRun::cleared, this, &AnalysisTabs::beginRun);
    connect(&bench.scheduler, &RunScheduler::updated, this, &AnalysisTabs::showRun);
    connect(&bench.scheduler, &RunScheduler::localSpectrumChanged, this, [this] {
        const Voxel at = bench_.scheduler.probe().value_or(Voxel());
        plots_->setLocalSpectrum(bench_.scheduler.localSpectrum().singularValues, {at.x, at.y},
                                 bench_.scheduler.isOnVolume() ? std::optional(at.z) : std::nullopt,
                                 bench_.scheduler.localSpectrum().level);
    });
    connect(&truth_, &TruthFinder::found, this, &AnalysisTabs::showRun);
    connect(bench.actions.analysis, &QAction::toggled, this, &QWidget::setVisible);
    wholeVolume_->hide();
    hide();
    showRun();
}

QWidget* AnalysisTabs::plotsPage() {
    scrubber_->setAccessibleName(tr("Iteration"));
    scrubber_->setToolTip(tr("Go back through the iterates. The right end follows the latest."));
    position_->setObjectName("scrubberPosition");
    position_->setFixedWidth(fontMetrics().horizontalAdvance(tr("Iteration %1 of %1").arg(8888)));
    score_->setToolTip(tr("What the first plot shows"));
    score_->setSizeAdjustPolicy(QComboBox::AdjustToContents);
    score_->setSizePolicy(QSizePolicy::Fixed, QSizePolicy::Fixed);
    connect(score_, &QComboBox::currentIndexChanged, this,
            [this](int index) { plots_->showRelativeError(index == 1); });
    QWidget* row = inRow({score_, position_, scrubber_, new BoundButton(bench_)});
    row->layout()->setSpacing(8);
    row->setContentsMargins(8, 2, 10, 2);
    auto* page = new QWidget;
    auto* layout = new QVBoxLayout(page);
    layout->setContentsMargins({});
    layout->setSpacing(0);
    layout->addWidget(plots_, 1);
    layout->addWidget(row);
    return page;
}

void AnalysisTabs::connectPanels() {
    Banner* banner = &bench_.banner;
    connect(plots_, &PlotsPanel::message, banner, &Banner::showNote);
    connect(noise_, &NoisePanel::message, banner, &Banner::showNote);
    connect(sweep_, &SweepPanel::message, banner, &Banner::showNote);
    connect(compare_, &ComparePanel::message, banner, &Banner::showNote);
    connect(sweep_, &SweepPanel::applyRequested, this, &AnalysisTabs::apply);
    connect(compare_, &ComparePanel::applyRequested, this, &AnalysisTabs::apply);
    connect(plots_, &PlotsPanel::iterationPicked, this,
            [this](int iteration) { bench_.scheduler.liveRun().scrubTo(iteration); });
    connect(compare_, &ComparePanel::runsChanged, this, [this] {
        const PinnedRuns& runs = compare_->runs();
        plots_->setPinned(runs);
        setTabText(indexOf(compare_), runs.empty() ? tr("Compare") : tr("Compare (%1)").arg(runs.size()));
        if (!opening_)
            bench_.document.setPinned(runs, !suggested_);
    });
    connect(compare_->compareAllAction(), &QAction::triggered, this, [this] {
        suggested_ = false;
        bench_.actions.analysis->setChecked(true);
        setCurrentWidget(compare_);
    });
}

void AnalysisTabs::compareWithDefault() {
    suggested_ = true;
    compare_->compare({bench_.document.recipe().solver, solverSpecs().front().id});
    bench_.actions.analysis->setChecked(true);
    setCurrentWidget(compare_);
}

void AnalysisTabs::showTabs() {
    const Project& project = bench_.document.project();
    setTabVisible(indexOf(course_), project.isSeries());
    if (project.isSeries())
        course_->setChart(courseChart(bench_.scheduler.finished().get(), project.view.cursor));
    bench_.actions.compareDefault->setEnabled(project.source.image &&
                                              project.recipe.solver != solverSpecs().front().id);
}

void AnalysisTabs::showPlots(bool relativeError) {
    score_->setCurrentIndex(relativeError ? 1 : 0);
    setCurrentIndex(0);
    bench_.actions.analysis->setChecked(true);
}

void AnalysisTabs::runPhaseDiagram(const std::array<SweepAxis, 2>& axes) {
    setCurrentWidget(sweep_);
    bench_.actions.analysis->setChecked(true);
    sweep_->runPhaseDiagram(axes);
}

void AnalysisTabs::apply(const Recipe& recipe) {
    bench_.banner.attempt([&] {
        bench_.document.setRecipe(recipe);
        if (bench_.document.project().isVolume() && !recipe.slice) {
            if (!bench_.scheduler.isOnVolume())
                bench_.scheduler.restoreVolume();
        } else if (!bench_.scheduler.isBusy() && !bench_.scheduler.finished()) {
            bench_.scheduler.restore();
        }
    });
}

void AnalysisTabs::passSource() {
    const Project& project = bench_.document.project();
    Recipe recipe = project.recipe;
    if (wholeVolume_->isChecked())
        recipe.slice.reset();
    sweep_->setSource(project.inputs(), recipe, project.sliceOnView());
    compare_->setSource(project.inputs(), recipe, project.sliceOnView());
}

void AnalysisTabs::follow(Document::Change change) {
    const Project& project = bench_.document.project();
    wholeVolume_->setVisible(project.isVolume());
    if (change == Document::Change::Opened)
        wholeVolume_->setChecked(false);
    passSource();
    if (change == Document::Change::Opened) {
        const QScopedValueRollback opening(opening_, true);
        compare_->setRuns(project.pinned);
        if (std::exchange(suggested_, false))
            setCurrentIndex(0);
    }
    beginRun();
    showRun();
}

void AnalysisTabs::beginRun() {
    const Project& project = bench_.document.project();
    const SolverSpec& solver = solverSpec(project.recipe.solver);
    plots_->beginRun(solverName(project.recipe), project.recipe.damage || project.reference.image,
                     solver.spectrumAt != nullptr);
    plotted_ = 0;
}

void AnalysisTabs::showRun() {
    const LiveRun& liveRun = bench_.scheduler.liveRun();
    const RunRecordPtr finished = bench_.scheduler.finished();
    if (liveRun.trace().size() > plotted_)
        plots_->append(std::span(liveRun.trace()).subspan(std::exchange(plotted_, liveRun.trace().size())));
    noise_->setNoise(liveRun.noise(), liveRun.request() ? liveRun.request()->scene.damaged.get() : nullptr);
    plots_->setPosition(liveRun.position());
    if (const RunRecordPtr run = liveRun.request();
        run && solverSpec(run->recipe.solver).traits.wholeMatrix) {
        truth_.setScene(run->scene);
        plots_->setTrueSpectrum(truth_.spectrum());
        if (!truth_.spectrum().empty() && !run->recipe.damage.value_or(Damage()).cutToRank)
            sweep_->setSourceRank(static_cast<int>(truth_.spectrum().size()));
    }
    if (finished) {
        plots_->endRun(finished->result.summary.last);
        sweep_->setDerived(finished->result.summary.derived);
    }
    bench_.actions.pin->setEnabled(finished && !finished->allFrames);
    showTabs();
    showScrubber();
}

void AnalysisTabs::showScrubber() {
    const LiveRun& liveRun = bench_.scheduler.liveRun();
    const std::vector<Snapshot>& snapshots = liveRun.snapshots().all();
    const Snapshot* shown = snapshots.empty() ? nullptr : liveRun.shown();
    const QSignalBlocker quiet(scrubber_);
    scrubber_->setEnabled(snapshots.size() > 1);
    scrubber_->setRange(0, std::max(static_cast<int>(snapshots.size()) - 1, 0));
    scrubber_->setValue(shown != nullptr ? static_cast<int>(shown - snapshots.data()) : 0);
    position_->setEnabled(shown != nullptr);
    position_->setText(shown != nullptr
                           ? tr("Iteration %1 of %2").arg(shown->iteration).arg(snapshots.back().iteration)
                           : tr("No iterates"));
}

} // namespace lacuna::ui
