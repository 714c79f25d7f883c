#include "ui/model/session.h"

#include "ui/model/local_spectrum.h"
#include "ui/support/text.h"

#include <lacuna/pipeline/solvers.h>

#include <utility>

namespace lacuna::ui {

Session::Session(Document& document) : document_(document) {
    connect(&document, &Document::changed, this, &Session::follow);
    connect(&document, &Document::viewChanged, this, &Session::advance);
    connect(&runner_, &Runner::updated, this, &Session::advance);
    connect(&runner_, &Runner::failed, this, &Session::failed);
    connect(&runner_, &Runner::ended, this, &Session::announce);
    connect(&preparer_, &Worker::failed, this, [this](const QString& reason) {
        preparing_ = false;
        wanted_.reset();
        emit updated();
        emit failed(reason);
    });
    connect(&prober_, &Worker::failed, this, &Session::failed);
    connect(&prober_, &Worker::delivered, this, &Session::measureProbe);
    connect(this, &Session::updated, this, &Session::measureProbe);
}

void Session::follow(Document::Change change) {
    using enum Document::Change;
    const Work& work = document_.work();
    past_.follow(work.inputs(), work.recipe);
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
    const OutcomePtr volume = work.currentVolume();
    const auto recalled = volume ? std::nullopt : past_.recall(work.inputs());
    const bool runs = change != Opened && change != Source && restoresByItself() && !volume && !recalled;
    wanted_ = runs ? std::optional(Request()) : std::nullopt;
    // With no run to follow, a repair would go on showing where the mask has been taken away.
    if (const auto* latest = past_.latest();
        latest != nullptr && !runs && !recalled &&
        !std::ranges::equal(latest->outcome->inputs.mask->values(), work.mask->values(), std::less_equal()))
        past_.putAway();
    if (change != Inputs && change != Slice)
        announced_.clear();
    if (change == Opened || change == Slice || !findSolver(work.recipe.solver).spectrumAt)
        probe_.reset();
    forgetSpectrum();
    if (volume)
        runner_.adopt(volume);
    else if (recalled)
        runner_.adopt(recalled->outcome, recalled->picture);
    else
        runner_.clear();
    advance();
}

void Session::restore() {
    request({.byUser = true});
}

void Session::restoreVolume() {
    if (document_.work().isVolume())
        request({.byUser = true, .volume = true});
}

void Session::step() {
    if (runner_.isActive())
        runner_.step();
    else
        request({.byUser = true, .paused = true, .volume = isOnVolume()});
}

void Session::request(Request request) {
    if (document_.isEmpty())
        return;
    live_ = !request.volume;
    announced_.clear();
    // Whoever asks for a result that is there already, or for a step, wants to watch it being made.
    if (outcome() || request.paused) {
        past_.forgetFills();
        past_.putAway();
    }
    wanted_.reset();
    forgetSpectrum();
    runner_.clear();
    wanted_ = request;
    advance();
}

void Session::stop() {
    live_ = false;
    wanted_.reset();
    runner_.stop();
    emit updated();
}

void Session::setRestoresByItself(bool live) {
    chosenLive_ = live;
    if (live && !document_.isEmpty() && !outcome() && !isBusy())
        wanted_ = Request();
    if (!document_.isEmpty())
        advance();
}

bool Session::isOnVolume() const {
    return wanted_ ? wanted_->volume : volumeRun() != nullptr;
}

OutcomePtr Session::volumeRun() const {
    return runner_.request() && runner_.request()->isOfVolume() ? runner_.request() : nullptr;
}

OutcomePtr Session::outcomeOnView() const {
    return outcome() || standing() == nullptr ? outcome() : standing()->outcome;
}

Recipe Session::recipe() const {
    Recipe recipe = volumeRun() ? volumeRun()->recipe : document_.recipe();
    if (isOnVolume())
        recipe.slice.reset();
    return recipe;
}

PreviewKey Session::previewKey() const {
    const Work& work = document_.work();
    PreviewKey key{sceneKey(work.inputs(), work.recipe)};
    if (work.isVolume() && work.view.threePlanes) {
        for (const Axis axis : axesInOrder(*work.source.image)) {
            if (axis != work.recipe.axis)
                key.others.push_back(sliceThrough(work.view.cursor, axis));
        }
    }
    if (isOnVolume() || !key.others.empty()) {
        key.whole = sceneKey(work.inputs(), recipe());
        key.whole->recipe.slice.reset();
    }
    key.run = volumeRun();
    if (const Iterate* shown = runner_.shown(); shown != nullptr && key.run)
        key.restored = shown->picture.image();
    if (key.run && outcome())
        key.outliers = outcome()->result.outliers;
    return key;
}

/// One preview is prepared at a time and always shown, so that a dragged slider gives a steady picture.
void Session::advance() {
    if (const PreviewKey key = previewKey(); !preparing_ && key != preview_.key) {
        preparing_ = true;
        preparer_.run([this, key, previous = preview_](const Worker::Job& job) {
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

void Session::launch() {
    const Work& work = document_.work();
    const Outcome run{work.inputs(), recipe(), wanted_->volume ? preview_.whole : preview_.scene};
    const Request request = *std::exchange(wanted_, std::nullopt);
    const bool lacksPixels =
        request.volume ? std::ranges::count(run.scene.missing->values(), 1) > 0 : preview_.missing > 0;
    if (lacksPixels || run.recipe.denoise.mode != Denoise::Mode::Off) {
        const Voxel cursor = work.view.cursor;
        runner_.start(run,
                      request.volume ? Monitor{.probe = Point{cursor.x, cursor.y}, .probeDepth = cursor.z}
                                     : Monitor{.probe = probe_, .repairs = past_.repairs()},
                      request.paused,
                      request.volume ? Runner::Backdrop()
                                     : Runner::Backdrop{preview_.damaged, past_.latest() != nullptr
                                                                              ? past_.latest()->picture
                                                                              : Pyramid()});
        return;
    }
    past_.putAway();
    if (request.byUser) {
        live_ = false;
        emit noted(
            work.isVolume() && !request.volume && countMissing(*work.mask) > 0
                ? tr("Nothing is marked on this slice. Restore Whole Volume fills the marks on the others.")
                : tr("Nothing to restore yet: find or paint the damage, import a mask, or turn on Denoise."));
    }
}

void Session::announce() {
    const OutcomePtr ended = outcome();
    const auto isFinished = [](const OutcomePtr& run) {
        return run && run->result.summary.stopReason != StopReason::Cancelled;
    };
    if (const OutcomePtr earlier = document_.work().currentVolume();
        ended->isOfVolume() && !isFinished(ended) && isFinished(earlier))
        return runner_.adopt(earlier);
    if (ended->isOfVolume())
        document_.setVolume(ended);
    else if (isFinished(ended))
        past_.add({ended, runner_.iterates().all().back().picture});
    else
        past_.putAway();
    Notes notes = ended->result.notes;
    // A slice is restored after every stroke and with every move of a slider, and would say this each time.
    if (!ended->isOfVolume() && ended->result.summary.derived.contains("dimensions"))
        notes.erase(notes.begin());
    if (std::exchange(announced_, notes) != notes && !notes.empty())
        emit noted(sentences(notes));
}

const PastResults::Result* Session::standing() const {
    const bool watched =
        runner_.shown() != nullptr && (runner_.state() != Runner::State::Running || runner_.position());
    return watched || volumeRun() ? nullptr : past_.latest();
}

MaskPtr Session::repaired() const {
    const OutcomePtr shown = standing() != nullptr ? standing()->outcome : runner_.request();
    return shown ? sliceOf(shown->inputs.mask, *shown->inputs.image, document_.work().sliceOnView())
                 : nullptr;
}

Pyramid Session::restored() const {
    if (volumeRun())
        return restoredIn(preview_);
    if (standing() != nullptr)
        return standing()->picture;
    const Iterate* iterate = runner_.shown();
    return iterate != nullptr ? iterate->picture : Pyramid();
}

Pyramid Session::restoredIn(const PlanePreview& plane) const {
    return preview_.key.run == volumeRun() ? plane.restored : Pyramid();
}

MaskPtr Session::outliers() const {
    if (volumeRun())
        return restored() ? preview_.outliers : nullptr;
    return outcome() ? outcome()->result.outliers : nullptr;
}

void Session::setProbe(std::optional<Point> probe) {
    probe_ = probe;
    forgetSpectrum();
    emit updated();
}

void Session::setProbesVolumes(bool probes) {
    probesVolumes_ = probes;
    setProbe(std::nullopt);
}

std::optional<Voxel> Session::probe() const {
    if (volumeRun())
        return probesVolumes_ ? std::optional(document_.work().view.cursor) : std::nullopt;
    return probe_ ? std::optional(Voxel{probe_->x, probe_->y, 0}) : std::nullopt;
}

void Session::forgetSpectrum() {
    prober_.cancel();
    probed_ = {};
    if (!std::exchange(localSpectrum_, {}).corners.empty())
        emit localSpectrumChanged();
}

void Session::measureProbe() {
    const Iterate* shown = runner_.shown();
    const std::optional<Voxel> at = probe();
    if (!at || shown == nullptr || prober_.busy())
        return;
    const ImagePtr image = shown->picture.image();
    if (probed_.image.lock() == image && probed_.at == *at)
        return;
    probed_ = {image, *at};
    prober_.run([this, image, at = *at, run = runner_.request()](const Worker::Job& job) {
        job.deliver([this, spectrum = spectrumIn(*image, at, *run)] {
            localSpectrum_ = spectrum;
            emit localSpectrumChanged();
        });
    });
}

} // namespace lacuna::ui
