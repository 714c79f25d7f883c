#include "ui/model/session.h"

#include "ui/support/text.h"

#include <lacuna/pipeline/solvers.h>

#include <utility>

namespace lacuna::ui {
namespace {

bool isResultOf(const Outcome& volume, const Work& work) {
    Recipe recipe = work.recipe;
    recipe.axis = volume.recipe.axis;
    recipe.slice.reset();
    return volume.inputs.image == work.source.image && volume.inputs.reference == work.reference.image &&
           volume.recipe == recipe && (volume.inputs.mask == work.mask || *volume.inputs.mask == *work.mask);
}

} // namespace

Session::Session(Document& document) : document_(document) {
    connect(&document, &Document::changed, this, &Session::follow);
    connect(&runner_, &Runner::updated, this, &Session::updated);
    connect(&runner_, &Runner::failed, this, &Session::failed);
    connect(&runner_, &Runner::ended, this, [this] { announce(*runner_.outcome()); });
    connect(&preparer_, &Worker::failed, this, [this](const QString& reason) {
        preparing_ = false;
        wanted_.reset();
        emit updated();
        emit failed(reason);
    });
    connect(&volumeWorker_, &Worker::delivered, this, &Session::updated);
    connect(&volumeWorker_, &Worker::failed, this, [this](const QString& reason) {
        cancelVolume();
        emit failed(reason);
    });
    connect(&prober_, &Worker::failed, this, &Session::failed);
    connect(&prober_, &Worker::delivered, this, &Session::measureProbe);
    connect(this, &Session::updated, this, &Session::measureProbe);
}

void Session::follow(Document::Change change) {
    using enum Document::Change;
    if (change == Opened) {
        preparer_.cancel();
        preparing_ = false;
        preview_ = {};
        lastVolume_.reset();
    }
    if (change != Slice) {
        if (volumeProgress_ && change != Opened)
            emit noted(tr("The change cancelled the restoration of the whole volume."));
        cancelVolume();
        live_ = change == Settings || (change == Inputs && live_);
    }
    volume_ = lastVolume_ && isResultOf(*lastVolume_, document_.work()) ? lastVolume_ : nullptr;
    wanted_ = live_ && !volume_ && !volumeProgress_ ? std::optional(Request()) : std::nullopt;
    runner_.clear();
    const bool probing =
        change != Opened && change != Slice && findSolver(document_.recipe().solver).spectrumAt;
    setProbe(probing ? probe_ : std::nullopt);
    advance();
}

void Session::restore() {
    request(false);
}

void Session::step() {
    if (runner_.isActive())
        runner_.step();
    else
        request(true);
}

void Session::request(bool paused) {
    if (document_.isEmpty())
        return;
    cancelVolume();
    volume_.reset();
    live_ = true;
    wanted_ = {.byUser = true, .paused = paused};
    runner_.clear();
    advance();
}

void Session::stop() {
    live_ = false;
    wanted_.reset();
    cancelVolume();
    runner_.stop();
    emit updated();
}

/// One preview is prepared at a time and always shown, so that a dragged slider gives a steady picture.
void Session::advance() {
    const PreviewKey key = previewKey(document_.work().inputs(), document_.recipe(), volume_);
    if (!preparing_ && key != preview_.key) {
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
    const Request request = *std::exchange(wanted_, std::nullopt);
    const Recipe& recipe = document_.recipe();
    if (preview_.missing > 0 || recipe.denoise.mode != Denoise::Mode::Off) {
        runner_.start({document_.work().inputs(), recipe, preview_.scene}, probe_, request.paused);
    } else if (request.byUser) {
        live_ = false;
        emit noted(tr("Nothing to restore yet: paint over the damage, import a mask, or turn on Denoise."));
    }
}

void Session::restoreVolume() {
    if (!document_.work().isVolume())
        return;
    cancelVolume();
    wanted_.reset();
    runner_.clear();
    Outcome request{document_.work().inputs(), document_.recipe()};
    request.recipe.slice.reset();
    volumeProgress_ = {0, sliceCount(request.inputs.image->extent(), request.recipe.axis)};
    volumeWorker_.run([this, request](const Worker::Job& job) {
        auto outcome = std::make_shared<Outcome>(request);
        Monitor monitor;
        monitor.onSlice = [&](int done, int total) {
            job.deliver([this, done, total] { volumeProgress_ = {done, total}; });
        };
        outcome->scene = prepare(request.inputs, request.recipe);
        outcome->result = lacuna::restore(outcome->scene, request.recipe, monitor, job.stop);
        job.deliver([this, outcome] {
            volumeProgress_.reset();
            volume_ = lastVolume_ = outcome;
            // It took long to make, so closing should ask first.
            document_.markModified();
            advance();
            announce(*outcome);
        });
    });
    emit updated();
}

void Session::cancelVolume() {
    volumeWorker_.cancel();
    volumeProgress_.reset();
}

void Session::announce(const Outcome& outcome) {
    for (const std::string& note : outcome.result.notes)
        emit noted(qt(note));
}

Pyramid Session::restored() const {
    if (volume_)
        return preview_.key.volume == volume_ ? preview_.restored : Pyramid();
    const Iterate* iterate = runner_.shown();
    return iterate != nullptr ? iterate->picture : Pyramid();
}

MaskPtr Session::outliers() const {
    if (volume_)
        return preview_.key.volume == volume_ ? preview_.outliers : nullptr;
    return runner_.outcome() ? runner_.outcome()->result.outliers : nullptr;
}

void Session::setProbe(std::optional<Point> probe) {
    probe_ = probe;
    prober_.cancel();
    probed_.reset();
    if (!std::exchange(localSpectrum_, {}).singularValues.empty())
        emit localSpectrumChanged();
    emit updated();
}

void Session::measureProbe() {
    const ImagePtr image = restored().image();
    if (!probe_ || !image || prober_.busy() || probed_.lock() == image || probe_->x >= image->width() ||
        probe_->y >= image->height())
        return;
    const Solver& solver = findSolver(document_.recipe().solver);
    if (!solver.spectrumAt)
        return;
    probed_ = image;
    prober_.run([this, &solver, image, probe = *probe_, recipe = document_.recipe()](const Worker::Job& job) {
        job.deliver([this, spectrum = solver.spectrumAt(*image, probe, resolveParameters(recipe))] {
            localSpectrum_ = spectrum;
            emit localSpectrumChanged();
        });
    });
}

} // namespace lacuna::ui
