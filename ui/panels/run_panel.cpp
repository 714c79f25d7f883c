#include "ui/panels/run_panel.h"

#include "ui/panels/controls.h"
#include "ui/support/text.h"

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

QString statusOf(const Outcome& outcome) {
    const Restoration& result = outcome.result;
    const int count = result.summary.last.iteration;
    const QString time = result.seconds < 1 ? QObject::tr("%1 ms").arg(std::ceil(1000 * result.seconds))
                                            : QObject::tr("%1 s").arg(result.seconds, 0, 'f', 1);
    QString work = count == 1 ? QObject::tr("1 iteration") : QObject::tr("%1 iterations").arg(count);
    if (result.image->extent().isVolume())
        work = (result.dimensions == 3 ? QObject::tr("%1 slices together")
                                       : QObject::tr("%1 slices, each alone,"))
                   .arg(sliceCount(result.image->extent(), outcome.recipe.axis));
    else if (outcome.scene.neighbour)
        work += result.dimensions == 3 ? QObject::tr(", with neighbours,") : QObject::tr(", slice alone,");
    if (result.summary.stopReason == StopReason::Cancelled)
        return QObject::tr("Stopped early\n%1 in %2").arg(work, time);
    const QString headline = result.scores ? QObject::tr("%1, SSIM %2")
                                                 .arg(decibels(result.scores->psnr))
                                                 .arg(result.scores->ssim, 0, 'f', 4)
                                           : QObject::tr("Restored");
    const bool cut = result.summary.stopReason == StopReason::IterationLimit;
    return headline + '\n' + QObject::tr("%1 in %2").arg(work, time) +
           (cut ? QObject::tr(", at the limit") : "");
}

/// Keeping such a result would clear the mask of holes that were never filled.
bool leftSlicesOut(const Outcome& outcome) {
    const Restoration& result = outcome.result;
    return outcome.isOfVolume() && result.summary.stopReason == StopReason::Cancelled &&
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
    layout->addWidget(inRow({wideButton(actions.keep, tr("Keep Result")), save_}));

    connectCommands();
    for (const QAction* action : {actions.analysis, actions.pan})
        connect(action, &QAction::toggled, this, &RunPanel::refresh);
    connect(&bench.editor, &MaskEditor::busyChanged, this, &RunPanel::refresh);
    connect(&bench.proposal, &Proposal::changed, this, &RunPanel::refresh);
    connect(&bench.session, &Session::updated, this, &RunPanel::refresh);
    refresh();
}

void RunPanel::connectCommands() {
    const Actions& actions = bench_.actions;
    Session* session = &bench_.session;
    const auto start = [this, session](const QAction* action, void (Session::*run)()) {
        bench_.on(action, this, [this, session, run] {
            bench_.banner.dismiss();
            (session->*run)();
        });
    };
    start(actions.restore, &Session::restore);
    start(actions.restoreVolume, &Session::restoreVolume);
    start(actions.step, &Session::step);
    if (const QVariant chosen = QSettings().value(automaticKey); chosen.isValid())
        session->setRestoresByItself(chosen.toBool());
    connect(actions.autoRestore, &QAction::toggled, this, [session](bool on) {
        if (on == session->restoresByItself())
            return;
        QSettings().setValue(automaticKey, on);
        session->setRestoresByItself(on);
    });
    bench_.on(actions.stop, this, [session] { session->stop(); });
    bench_.on(actions.pause, this,
              [this, session] { session->runner().setPaused(bench_.actions.pause->isChecked()); });
    bench_.on(actions.keep, this,
              [this, session] { bench_.document.keep(session->outcome()->result.image); });
    connect(session, &Session::failed, &bench_.banner, &Banner::showError);
    connect(session, &Session::noted, &bench_.banner, &Banner::showNote);
}

void RunPanel::refresh() {
    const Actions& actions = bench_.actions;
    const Session& session = bench_.session;
    const bool open = !bench_.document.isEmpty();
    const bool volume = bench_.document.work().isVolume();
    const bool done = session.outcome() != nullptr;
    const bool onVolume = session.isOnVolume() && session.isBusy();
    actions.restore->setEnabled(open && !onVolume);
    const bool reviewing = bench_.proposal.takenCount() > 0;
    actions.restore->setIconText(reviewing ? tr("Repair") : volume ? tr("Restore Slice") : tr("Restore"));
    actions.restoreVolume->setEnabled(volume && !onVolume);
    actions.pause->setEnabled(session.runner().isActive());
    actions.pause->setChecked(session.runner().state() == Runner::State::Paused);
    actions.autoRestore->setChecked(session.restoresByItself());
    // With simulated damage the room goes to the solver's parameters, and the switch stays in the menu.
    automatic_->setVisible(!bench_.document.recipe().damage || !actions.pan->isChecked());
    actions.step->setEnabled(open);
    actions.stop->setEnabled(session.isBusy());
    actions.keep->setEnabled(done && !bench_.editor.busy() && !leftSlicesOut(*session.outcome()));
    stepping_->setVisible(actions.analysis->isChecked() || actions.pause->isChecked() || onVolume);
    volume_->setVisible(volume);
    const bool hasWork =
        session.preview().missing > 0 || bench_.document.recipe().denoise.mode != Denoise::Mode::Off;
    setPrimary(restore_, reviewing || (!done && hasWork));
    setPrimary(save_, done && !reviewing);
    status_->setText(status());
    showProgress();
}

void RunPanel::showProgress() {
    constexpr int steps = 1000;
    const Session& session = bench_.session;
    const Trace& trace = session.runner().trace();
    double share = 0;
    if (session.isOnVolume() && session.isBusy()) {
        share = session.runner().progress().first;
    } else if (session.runner().isActive() && !trace.empty()) {
        // A solver that cannot tell how far it is gets a bar that slows down and never fills.
        const IterationRecord& last = trace.back().record;
        share = last.progress.value_or(last.iteration / (last.iteration + 40.0));
    }
    progress_->setRange(0, steps);
    progress_->setValue(static_cast<int>(share * steps));
}

QString RunPanel::status() const {
    const Session& session = bench_.session;
    const Runner& runner = session.runner();
    if (bench_.proposal.takenCount() > 0)
        return tr("Look over the marks in blue.\nThen press Repair.");
    if (const OutcomePtr outcome = session.outcome())
        return statusOf(*outcome);
    if (session.isBusy()) {
        const bool paused = runner.state() == Runner::State::Paused;
        QString text = paused ? tr("Paused\n") : tr("Restoring…\n");
        if (const auto [share, seconds] = runner.progress(); session.isOnVolume())
            text = (paused ? tr("Paused at %1%") : tr("Volume: %1%")).arg(std::floor(100 * share)) +
                   timeLeft(seconds, share) + '\n';
        if (runner.trace().empty())
            return text;
        const TracePoint& last = runner.trace().back();
        return text + tr("Iteration %1").arg(last.record.iteration) +
               (last.psnr ? ", " + decibels(*last.psnr) : "");
    }
    const Preview& preview = session.preview();
    if (!preview.damaged)
        return "\n";
    if (preview.missing == 0 && bench_.document.work().isVolume())
        return bench_.document.recipe().denoise.mode == Denoise::Mode::Off
                   ? tr("Nothing is marked on this slice.\nPaint over the damage.")
                   : tr("Nothing is marked on this slice.\nRestore removes the noise.");
    if (preview.missing == 0)
        return bench_.document.recipe().denoise.mode == Denoise::Mode::Off
                   ? tr("Nothing is marked as missing.\nFind the damage, or paint over it.")
                   : tr("Nothing is marked as missing.\nRestore removes the noise.");
    const double share =
        static_cast<double>(preview.missing) / static_cast<double>(preview.scene.missing->size());
    return tr("Missing: %1 of the pixels\nPress Restore to fill them.").arg(percent(share));
}

} // namespace lacuna::ui
