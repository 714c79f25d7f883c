#include "ui/model/running/run_scheduler.h"

#include "ui/model/running/local_spectrum.h"
#include "ui/support/text.h"

#include <lacuna/pipeline/registry.h>

#include <utility>

namespace lacuna::ui {

RunScheduler::RunScheduler(Document& document) : document_(document) {
    connect(&document, &Document::changed, this, &RunScheduler::follow);
    connect(&document, &Document::viewChanged, this, &RunScheduler::advance);
    connect(&liveRun_, &LiveRun::updated, this, &RunScheduler::advance);
    connect(&liveRun_, &LiveRun::failed, this, &RunScheduler::failed);
    connect(&liveRun_, &LiveRun::ended, this, &RunScheduler::announce);
    connect(&preparer_, &JobQueue::failed, this, [this](const QString& reason) {
        preparing_ = false;
        wanted_.reset();
        emit updated();
        emit failed(reason);
    });
    connect(&prober_, &JobQueue::failed, this, &RunScheduler::failed);
    connect(&prober_, &JobQueue::delivered, this, &RunScheduler::measureProbe);
    connect(this, &RunScheduler::updated, this, &RunScheduler::measureProbe);
}

void RunScheduler::follow(Document::Change change) {
    using enum Document::Change;
    const Project& project = document_.project();
    past_.follow(project.inputs(), project.recipe);
    if (change == Slice && isOnVolume())
        return advance();
    if (change == Opened) {
        preparer_.cancel();
        preparing_ = false;
        preview_ = {};
    } else if (isOnVolume() && isBusy()) {
        emit noted(tr("The change cancelled the restoration of the whole volume."));
    }
    if (change != Slice)
        live_ = change == Settings || (change == Inputs && live_);
    const RunRecordPtr volume = project.currentVolume();
    const auto recalled = volume ? std::nullopt : past_.recall(project.inputs());
    const bool runs = change != Opened && change != Source && restoresByItself() && !volume && !recalled;
    wanted_ = runs ? std::optional(Request()) : std::nullopt;
    // With no run to follow, a repair would go on showing where the mask has been taken away.
    if (const auto* latest = past_.latest(); latest != nullptr && !runs && !recalled &&
                                             !std::ranges::equal(latest->finished->inputs.mask->values(),
                                                                 project.mask->values(), std::less_equal()))
        past_.putAway();
    if (change != Inputs && change != Slice)
        announced_.clear();
    if (change == Opened || change == Slice || !solverSpec(project.recipe.solver).spectrumAt)
        probe_.reset();
    forgetSpectrum();
    if (volume)
        liveRun_.adopt(volume);
    else if (recalled)
        liveRun_.adopt(recalled->finished, recalled->picture);
    else
        liveRun_.clear();
    advance();
}

void RunScheduler::restore() {
    request({.byUser = true});
}

void RunScheduler::restoreVolume() {
    if (document_.project().isVolume())
        request({.byUser = true, .volume = true});
}

void RunScheduler::restoreAllFrames() {
    if (document_.project().isSeries())
        request({.byUser = true, .volume = true, .allFrames = true});
}

void RunScheduler::step() {
    if (liveRun_.isActive())
        liveRun_.step();
    else
        request({.byUser = true,
                 .paused = true,
                 .volume = isOnVolume(),
                 .allFrames = volumeRun() && volumeRun()->allFrames});
}

void RunScheduler::request(Request request) {
    if (document_.isEmpty())
        return;
    live_ = !request.volume;
    announced_.clear();
    // Whoever asks for a result that is there already, or for a step, wants to watch it being made.
    if (finished() || request.paused) {
        past_.forgetFills();
        past_.putAway();
    }
    wanted_.reset();
    forgetSpectrum();
    liveRun_.clear();
    wanted_ = request;
    advance();
}

void RunScheduler::stop() {
    live_ = false;
    wanted_.reset();
    liveRun_.stop();
    emit updated();
}

void RunScheduler::keep() {
    const bool live = live_;
    document_.keep(finished()->result.image);
    live_ = live;
    emit updated();
}

void RunScheduler::setRestoresByItself(bool live) {
    chosenLive_ = live;
    if (live && !document_.isEmpty() && !finished() && !isBusy())
        wanted_ = Request();
    if (!document_.isEmpty())
        advance();
}

bool RunScheduler::isOnVolume() const {
    return wanted_ ? wanted_->volume : volumeRun() != nullptr;
}

RunRecordPtr RunScheduler::volumeRun() const {
    return liveRun_.request() && liveRun_.request()->isOfVolume() ? liveRun_.request() : nullptr;
}

RunRecordPtr RunScheduler::finishedOnView() const {
    return finished() || standing() == nullptr ? finished() : standing()->finished;
}

Recipe RunScheduler::recipe() const {
    Recipe recipe = volumeRun() ? volumeRun()->recipe : document_.recipe();
    if (isOnVolume())
        recipe.slice.reset();
    return recipe;
}

PreviewKey RunScheduler::previewKey() const {
    const Project& project = document_.project();
    PreviewKey key{sceneKey(project.inputs(), project.recipe)};
    if (project.isVolume() && project.view.threePlanes) {
        for (const Axis axis : axesInOrder(*project.source.image)) {
            if (axis != project.recipe.axis)
                key.others.push_back(sliceThrough(project.view.cursor, axis));
        }
    }
    if (isOnVolume() || !key.others.empty() || project.recipe.lesions) {
        key.whole = sceneKey(project.inputs(), recipe());
        key.whole->recipe.slice.reset();
    }
    key.run = volumeRun();
    if (const Snapshot* shown = liveRun_.shown(); shown != nullptr && key.run)
        key.restored = shown->picture.image();
    if (key.run && finished())
        key.outliers = finished()->result.outliers;
    return key;
}

/// One preview is prepared at a time and always shown, so that a dragged slider gives a steady picture.
void RunScheduler::advance() {
    if (const PreviewKey key = previewKey(); !preparing_ && key != preview_.key) {
        preparing_ = true;
        preparer_.run([this, key, previous = preview_](const JobQueue::Job& job) {
            job.deliver([this, preview = makePreview(key, previous)] {
                preparing_ = false;
                preview_ = preview;
                advance();
            });
        });
    } else if (!preparing_ && wanted_) {
        launch();
    }
    emit updated();
}

void RunScheduler::launch() {
    const Project& project = document_.project();
    RunRecord run{project.inputs(), recipe(), wanted_->volume ? preview_.whole : preview_.scene};
    const Request request = *std::exchange(wanted_, std::nullopt);
    if (request.allFrames)
        run.allFrames = [held = std::make_shared<const Project>(project)](const std::stop_token& stop) {
            return held->inputsOfAllFrames(stop);
        };
    const bool lacksPixels =
        request.volume ? std::ranges::count(run.scene.missing->values(), 1) > 0 : preview_.missing > 0;
    if (lacksPixels || request.allFrames || run.recipe.denoise.mode != Denoise::Mode::Off) {
        const Voxel cursor = project.view.cursor;
        const PastResults::Result latest =
            past_.latest() != nullptr ? *past_.latest() : PastResults::Result();
        liveRun_.start(run,
                       request.volume ? RunOptions{.probe = cursor}
                                      : RunOptions{.probe = probe_, .fills = past_.fills()},
                       request.paused,
                       request.volume ? LiveRun::Backdrop()
                                      : LiveRun::Backdrop{preview_.damaged, latest.picture, latest.finished,
                                                          view_.within(boxOf(run.scene.missing->extent()))});
        return;
    }
    past_.putAway();
    if (request.byUser) {
        live_ = false;
        emit noted(
            project.isVolume() && !request.volume && countMissing(*project.mask) > 0
                ? tr("Nothing is marked on this slice. Restore Whole Volume fills the marks on the others.")
                : tr("Nothing to restore yet: find or paint the damage, import a mask, or turn on Denoise."));
    }
}

void RunScheduler::announce() {
    const RunRecordPtr ended = finished();
    const auto isFinished = [](const RunRecordPtr& run) {
        return run && run->result.summary.stopReason != StopReason::Cancelled;
    };
    if (const RunRecordPtr earlier = document_.project().currentVolume();
        ended->isOfVolume() && !isFinished(ended) && isFinished(earlier))
        return liveRun_.adopt(earlier);
    if (ended->isOfVolume())
        document_.setVolume(ended);
    else if (isFinished(ended))
        past_.add({ended, liveRun_.snapshots().all().back().picture});
    else
        past_.putAway();
    Notes notes = ended->result.notes;
    // A slice is restored after every stroke and with every move of a slider, and would say this each time.
    if (!ended->isOfVolume())
        std::erase(notes, ended->result.planNote);
    if (std::exchange(announced_, notes) != notes && !notes.empty())
        emit noted(sentences(notes));
}

const PastResults::Result* RunScheduler::standing() const {
    const bool watched =
        liveRun_.shown() != nullptr && (liveRun_.state() != LiveRun::State::Running || liveRun_.position());
    return watched || volumeRun() ? nullptr : past_.latest();
}

MaskPtr RunScheduler::repaired() const {
    const RunRecordPtr shown = standing() != nullptr ? standing()->finished : liveRun_.request();
    return shown ? sliceOf(shown->inputs.mask, *shown->inputs.image, document_.project().sliceOnView())
                 : nullptr;
}

Pyramid RunScheduler::restored() const {
    if (volumeRun())
        return restoredIn(preview_);
    if (standing() != nullptr)
        return standing()->picture;
    const Snapshot* iterate = liveRun_.shown();
    return iterate != nullptr ? iterate->picture : Pyramid();
}

Pyramid RunScheduler::restoredIn(const PlanePreview& plane) const {
    return preview_.key.run == volumeRun() ? plane.restored : Pyramid();
}

MaskPtr RunScheduler::outliers() const {
    if (volumeRun())
        return restored() ? preview_.outliers : nullptr;
    return finished() ? finished()->result.outliers : nullptr;
}

void RunScheduler::setProbe(std::optional<Point> probe) {
    probe_ = probe ? std::optional(Voxel{probe->x, probe->y, 0}) : std::nullopt;
    forgetSpectrum();
    emit updated();
}

void RunScheduler::setProbesVolumes(bool probes) {
    probesVolumes_ = probes;
    setProbe(std::nullopt);
}

std::optional<Voxel> RunScheduler::probe() const {
    if (volumeRun())
        return probesVolumes_ ? std::optional(document_.project().view.cursor) : std::nullopt;
    return probe_;
}

void RunScheduler::forgetSpectrum() {
    prober_.cancel();
    probed_ = {};
    if (!std::exchange(localSpectrum_, {}).patches.empty())
        emit localSpectrumChanged();
}

void RunScheduler::measureProbe() {
    const Snapshot* shown = liveRun_.shown();
    const std::optional<Voxel> at = probe();
    if (!at || shown == nullptr || prober_.busy())
        return;
    const ImagePtr image = shown->picture.image();
    if (probed_.image.lock() == image && probed_.at == *at)
        return;
    probed_ = {image, *at};
    prober_.run([this, image, at = *at,
                 run = finished() ? finished() : liveRun_.request()](const JobQueue::Job& job) {
        job.deliver([this, spectrum = spectrumIn(*image, at, *run)] {
            localSpectrum_ = spectrum;
            emit localSpectrumChanged();
        });
    });
}

} // namespace lacuna::ui
