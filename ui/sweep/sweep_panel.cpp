#include "ui/sweep/sweep_panel.h"

#include "ui/plots/side_by_side.h"
#include "ui/support/icons.h"
#include "ui/support/text.h"
#include "ui/sweep/sweep_form.h"
#include "ui/sweep/sweep_results.h"

#include <lacuna/imaging/display_window.h>
#include <lacuna/support/error.h>

#include <QBoxLayout>
#include <QProgressBar>
#include <QPushButton>

#include <cmath>

namespace lacuna::ui {
namespace {

/// The more points a sweep has, the smaller their pictures, so that together they stay within 128 MB.
int pictureSide(std::size_t points) {
    constexpr double budget = 128e6;
    return static_cast<int>(std::min(1024.0, std::sqrt(budget / sizeof(QRgb) / static_cast<double>(points))));
}

} // namespace

SweepPanel::SweepPanel(QWidget* parent)
    : QWidget(parent), form_(new SweepForm), results_(new SweepResults), run_(new QPushButton),
      progress_(new QProgressBar) {
    jobs_.setParent(this);
    setAccessibleName(tr("Sweep"));
    run_->setObjectName("runSweep");
    progress_->setAccessibleName(tr("Runs done"));
    progress_->setSizePolicy(QSizePolicy::Ignored, QSizePolicy::Fixed);
    auto* buttons = new QHBoxLayout;
    buttons->addWidget(run_);
    buttons->addWidget(progress_, 1);
    auto* setup = new QVBoxLayout;
    setup->addWidget(form_);
    setup->addLayout(buttons);
    setup->addStretch();
    auto* layout = new QHBoxLayout(this);
    layout->setContentsMargins(6, 4, 4, 4);
    layout->setSpacing(6);
    layout->addLayout(setup);
    layout->addWidget(results_, 1);

    connect(run_, &QPushButton::clicked, this, [this] { jobs_.busy() ? cancel() : start(); });
    connect(form_, &SweepForm::changed, this, &SweepPanel::showState);
    connect(form_, &SweepForm::refused, this, &SweepPanel::message);
    connect(results_, &SweepResults::applyRequested, this, &SweepPanel::applyRequested);
    connect(results_, &SweepResults::message, this, &SweepPanel::message);
    connect(&jobs_, &JobQueue::delivered, this, &SweepPanel::showState);
    connect(&jobs_, &JobQueue::failed, this,
            [this](const QString& reason) { emit message(tr("The sweep failed: %1").arg(reason)); });
    showState();
}

void SweepPanel::setSource(const Inputs& inputs, const Recipe& recipe, SlicePlace shown) {
    if (inputs.image != inputs_.image) {
        jobs_.cancel();
        results_->clear();
        const Extent extent = inputs.image ? inputs.image->extent() : Extent();
        form_->setHighestRank(std::max(std::min(extent.width, extent.height), 1));
    }
    inputs_ = inputs;
    shown_ = shown;
    form_->setRecipe(recipe, inputs.reference != nullptr);
}

void SweepPanel::setDerived(const ParameterValues& derived) {
    form_->setDerived(derived);
}

void SweepPanel::setSourceRank(int rank) {
    form_->setHighestRank(rank);
}

void SweepPanel::runPhaseDiagram(const std::array<SweepAxis, 2>& axes) {
    cancel();
    form_->setPhaseDiagram(axes);
    start();
}

void SweepPanel::start() {
    SweepPlan plan;
    try {
        plan = planSweep(form_->sweep());
    } catch (const Error& error) {
        emit message(tr("Cannot sweep: %1").arg(qt(error.what())));
        return;
    }
    results_->begin(plan, holdsOut(inputs_, plan));
    progress_->setRange(0, static_cast<int>(plan.runs.size()));
    progress_->setValue(0);
    jobs_.run([this, inputs = inputs_, shown = shown_, plan](const JobQueue::Job& job) {
        const std::size_t seeds = plan.sweep.seeds.size();
        const int side = pictureSide(plan.runs.size() / seeds);
        // The pictures share a window, unless each is another matrix with a range of its own.
        const bool shared = !plan.sweep.varies(trueRankAxis);
        std::optional<Range> window;
        if (const ImagePtr reference = prepare(inputs, plan.runs.back().recipe).reference)
            window = automaticWindow(*reference);
        const auto report = [&](std::size_t run, const SweepOutcome& outcome, const ImagePtr& image) {
            QImage picture;
            if (image && run % seeds == 0) {
                window = window && shared ? *window : automaticWindow(*image);
                picture = renderPicture(*sliceOf(image, shown), *window, side);
            }
            job.deliver([this, run, outcome, picture] {
                results_->record(run, outcome, picture);
                progress_->setValue(progress_->value() + 1);
            });
        };
        sweep(inputs, plan, report, job.stop);
        job.deliver([this] {
            results_->refresh();
            emit message(results_->verdict());
        });
    });
    showState();
}

void SweepPanel::cancel() {
    jobs_.cancel();
    results_->refresh();
    showState();
}

void SweepPanel::showState() {
    const bool running = jobs_.busy();
    form_->setEnabled(!running);
    run_->setEnabled(inputs_.image != nullptr);
    run_->setText(running ? tr("Cancel") : tr("Run Sweep"));
    run_->setIcon(icon(running ? "stop" : "restore"));
    run_->setToolTip(running ? tr("Stop, and keep the points that are done")
                             : tr("Restore once for each value"));
    if (running)
        return progress_->setFormat(tr("%v of %m"));
    const Sweep planned = form_->sweep();
    std::size_t runs = planned.recipes.size() * planned.seeds.size();
    for (const SweepAxis& axis : planned.axes)
        runs *= axis.steps;
    progress_->setValue(0);
    progress_->setFormat(tr("%1 runs").arg(runs));
}

} // namespace lacuna::ui
