#include "ui/panels/run_panel.h"

#include "ui/panels/controls.h"
#include "ui/support/text.h"

#include <lacuna/imaging/morphology.h>

#include <QBoxLayout>
#include <QLabel>
#include <QProgressBar>
#include <QSettings>
#include <QToolButton>

#include <cmath>

namespace lacuna::ui {
namespace {

constexpr const char* automaticKey = "run/automatic";

QString decibels(double psnr) {
    return QObject::tr("PSNR %1 dB").arg(std::isinf(psnr) ? "∞" : QString::number(psnr, 'f', 2));
}

QString statusOf(const RunRecord& finished) {
    const Restoration& result = finished.result;
    const int count = result.summary.last.iteration;
    const QString time = result.seconds < 1 ? QObject::tr("%1 ms").arg(std::ceil(1000 * result.seconds))
                                            : QObject::tr("%1 s").arg(result.seconds, 0, 'f', 1);
    QString work = count == 1 ? QObject::tr("1 iteration") : QObject::tr("%1 iterations").arg(count);
    if (finished.allFrames)
        work = (result.plan && result.plan->series && result.plan->series->together
                    ? QObject::tr("%1 frames together")
                    : QObject::tr("%1 frames, each alone,"))
                   .arg(result.frames);
    else if (result.image->extent().isVolume())
        work = (result.dimensions == 3 ? QObject::tr("%1 slices together")
                                       : QObject::tr("%1 slices, each alone,"))
                   .arg(sliceCount(result.image->extent(), finished.recipe.axis));
    else if (finished.scene.neighbour)
        work += result.dimensions == 3 ? QObject::tr(", with neighbours,") : QObject::tr(", slice alone,");
    if (result.summary.stopReason == StopReason::Cancelled)
        return QObject::tr("Stopped early\n%1 in %2").arg(work, time);
    const QString headline = result.scores ? QObject::tr("%1, SSIM %2")
                                                 .arg(decibels(result.scores->psnr))
                                                 .arg(result.scores->ssim, 0, 'f', 4)
                                           : QObject::tr("Restored");
    // The default solver always runs its schedule, which is no news.
    const bool telling = result.summary.stopCriterion != StopCriterion::Schedule;
    return headline + '\n' + QObject::tr("%1 in %2").arg(work, time) +
           (telling ? ", " + qt(describeStop(result.summary)) : "");
}

/// Keeping such a result would clear the mask of holes that were never filled.
bool leftSlicesOut(const RunRecord& finished) {
    const Restoration& result = finished.result;
    return finished.isOfVolume() && result.summary.stopReason == StopReason::Cancelled &&
           (result.dimensions == 2 || result.trace.empty());
}

void setPrimary(QToolButton* button, bool primary) {
    if (button->property("primary").toBool() != primary) {
        button->setProperty("primary", primary);
        button->update();
    }
}

} // namespace

RunPanel::RunPanel(const Workbench& bench)
    : bench_(bench), status_(plainLabel()), progress_(new QProgressBar),
      restore_(wideButton(bench.actions.restore, tr("Restore"))),
      stepping_(inRow({actionButton(bench.actions.pause), actionButton(bench.actions.step)})),
      automatic_(actionCheckBox(bench.actions.autoRestore, tr("Auto-restore after each stroke"))),
      volume_(wideButton(bench.actions.restoreVolume, tr("Restore Whole Volume"))),
      frames_(wideButton(bench.actions.restoreFrames, tr("Restore All Frames"))),
      save_(wideButton(bench.actions.saveResult, tr("Save Result…"))) {
    const Actions& actions = bench.actions;
    status_->setObjectName("runStatus");
    status_->setSizePolicy(QSizePolicy::Ignored, QSizePolicy::Fixed);
    progress_->setAccessibleName(tr("Progress"));
    progress_->setTextVisible(false);
    progress_->setFixedHeight(4);
    stepping_->setSizePolicy(QSizePolicy::Fixed, QSizePolicy::Fixed);
    restore_->setMinimumHeight(fontMetrics().height() + 18);

    auto* layout = new QVBoxLayout(this);
    layout->setContentsMargins(10, 6, 10, 10);
    layout->addWidget(progress_);
    layout->addWidget(status_);
    layout->addWidget(automatic_);
    layout->addWidget(inRow({restore_, stepping_, actionButton(actions.stop)}));
    layout->addWidget(volume_);
    layout->addWidget(frames_);
    layout->addWidget(inRow({wideButton(actions.keep, tr("Keep Result")), save_}));

    connectCommands();
    for (const QAction* action : {actions.analysis, actions.pan})
        connect(action, &QAction::toggled, this, &RunPanel::refresh);
    connect(&bench.editor, &MaskEditor::busyChanged, this, &RunPanel::refresh);
    connect(&bench.proposal, &Proposal::changed, this, &RunPanel::refresh);
    connect(&bench.scheduler, &RunScheduler::updated, this, &RunPanel::refresh);
    bench.onWorkspace(this, [this] { refresh(); });
    refresh();
}

void RunPanel::connectCommands() {
    const Actions& actions = bench_.actions;
    RunScheduler* scheduler = &bench_.scheduler;
    const auto start = [this, scheduler](const QAction* action, void (RunScheduler::*run)()) {
        bench_.on(action, this, [this, scheduler, run] {
            bench_.banner.dismiss();
            (scheduler->*run)();
        });
    };
    start(actions.restore, &RunScheduler::restore);
    start(actions.restoreVolume, &RunScheduler::restoreVolume);
    start(actions.restoreFrames, &RunScheduler::restoreAllFrames);
    start(actions.step, &RunScheduler::step);
    if (const QVariant chosen = QSettings().value(automaticKey); chosen.isValid())
        scheduler->setRestoresByItself(chosen.toBool());
    connect(actions.autoRestore, &QAction::toggled, this, [scheduler](bool on) {
        if (on == scheduler->restoresByItself())
            return;
        QSettings().setValue(automaticKey, on);
        scheduler->setRestoresByItself(on);
    });
    bench_.on(actions.stop, this, [scheduler] { scheduler->stop(); });
    bench_.on(actions.pause, this,
              [this, scheduler] { scheduler->liveRun().setPaused(bench_.actions.pause->isChecked()); });
    bench_.on(actions.keep, this, [scheduler] { scheduler->keep(); });
    connect(scheduler, &RunScheduler::failed, &bench_.banner, &Banner::showError);
    connect(scheduler, &RunScheduler::noted, &bench_.banner, &Banner::showNote);
}

void RunPanel::refresh() {
    const Actions& actions = bench_.actions;
    const RunScheduler& scheduler = bench_.scheduler;
    const bool open = !bench_.document.isEmpty();
    const bool volume = bench_.document.project().isVolume();
    const bool done = scheduler.finished() != nullptr;
    const bool onVolume = scheduler.isOnVolume() && scheduler.isBusy();
    actions.restore->setEnabled(open && !onVolume);
    const bool reviewing = bench_.proposal.takenCount() > 0;
    actions.restore->setIconText(volume ? tr("Restore Slice") : tr("Restore"));
    // The review has the button that repairs.
    restore_->parentWidget()->setVisible(!reviewing || scheduler.isBusy());
    actions.restoreVolume->setEnabled(volume && !onVolume);
    actions.pause->setEnabled(scheduler.liveRun().isActive());
    actions.pause->setChecked(scheduler.liveRun().state() == LiveRun::State::Paused);
    actions.autoRestore->setChecked(scheduler.restoresByItself());
    // With simulated damage the room goes to the solver's parameters, and the switch stays in the menu.
    automatic_->setVisible(!bench_.document.recipe().damage || !actions.pan->isChecked());
    actions.step->setEnabled(open);
    actions.stop->setEnabled(scheduler.isBusy());
    actions.keep->setEnabled(done && !bench_.editor.busy() && !leftSlicesOut(*scheduler.finished()) &&
                             !scheduler.finished()->allFrames);
    stepping_->setVisible(actions.analysis->isChecked() || actions.pause->isChecked() || onVolume);
    const bool series = bench_.document.project().isSeries();
    volume_->setVisible(volume);
    frames_->setVisible(series);
    actions.restoreFrames->setEnabled(series && !onVolume);
    // Of a scan, the whole is wanted in the end. A slice is a quick look.
    const bool hasWork = scheduler.preview().missing > 0 || (volume && volumeIsMarked()) ||
                         bench_.document.recipe().denoise.mode != Denoise::Mode::Off;
    const bool whole = (volume || series) && actions.workspace() == Workspace::Scan;
    const bool complete =
        done && (!whole || (series ? scheduler.finished()->allFrames != nullptr : scheduler.isOnVolume()));
    const QToolButton* const next = reviewing  ? nullptr
                                    : complete ? save_
                                    : !hasWork ? nullptr
                                    : !whole   ? restore_
                                    : series   ? frames_
                                               : volume_;
    for (QToolButton* button : {restore_, volume_, frames_, save_})
        setPrimary(button, button == next);
    status_->setText(status());
    showProgress();
}

bool RunPanel::volumeIsMarked() {
    if (const MaskPtr& mask = bench_.document.project().mask; searched_.lock() != mask) {
        searched_ = mask;
        marked_ = marksAny(*mask);
    }
    return marked_;
}

void RunPanel::showProgress() {
    constexpr int steps = 1000;
    const RunScheduler& scheduler = bench_.scheduler;
    const Trace& trace = scheduler.liveRun().trace();
    double share = 0;
    if (scheduler.isOnVolume() && scheduler.isBusy()) {
        share = scheduler.liveRun().progress().first;
    } else if (scheduler.liveRun().isActive() && !trace.empty()) {
        // A solver that cannot tell how far it is gets a bar that slows down and never fills.
        const IterationRecord& last = trace.back().record;
        share = last.progress.value_or(last.iteration / (last.iteration + 40.0));
    }
    progress_->setRange(0, steps);
    progress_->setValue(static_cast<int>(share * steps));
}

QString RunPanel::status() const {
    const RunScheduler& scheduler = bench_.scheduler;
    const LiveRun& liveRun = scheduler.liveRun();
    if (bench_.proposal.takenCount() > 0)
        return tr("Look over the marks in blue.\nThen press Repair.");
    if (const RunRecordPtr finished = scheduler.finished())
        return statusOf(*finished);
    if (scheduler.isBusy()) {
        const bool paused = liveRun.state() == LiveRun::State::Paused;
        QString text = paused ? tr("Paused\n") : tr("Restoring…\n");
        if (const auto [share, seconds] = liveRun.progress(); scheduler.isOnVolume())
            text = (paused                                              ? tr("Paused at %1%")
                    : liveRun.request() && liveRun.request()->allFrames ? tr("Series: %1%")
                                                                        : tr("Volume: %1%"))
                       .arg(std::floor(100 * share)) +
                   timeLeft(seconds, share) + '\n';
        if (liveRun.trace().empty())
            return text;
        const TracePoint& last = liveRun.trace().back();
        return text + tr("Iteration %1").arg(last.record.iteration) +
               (last.psnr ? ", " + decibels(*last.psnr) : "");
    }
    const Preview& preview = scheduler.preview();
    if (!preview.damaged)
        return "\n";
    if (preview.missing == 0 && bench_.document.project().isVolume())
        return tr("Nothing is marked on this slice.\n") +
               (bench_.document.recipe().denoise.mode != Denoise::Mode::Off ? tr("Restore removes the noise.")
                : marked_                                                   ? tr("Other slices have marks.")
                                                                            : tr("Paint over the damage."));
    if (preview.missing == 0)
        return bench_.document.recipe().denoise.mode == Denoise::Mode::Off
                   ? tr("Nothing is marked as missing.\nFind the damage, or paint over it.")
                   : tr("Nothing is marked as missing.\nRestore removes the noise.");
    const double share =
        static_cast<double>(preview.missing) / static_cast<double>(preview.scene.missing->size());
    return tr("Missing: %1 of the pixels\nPress Restore to fill them.").arg(percent(share));
}

} // namespace lacuna::ui
