#include "ui/window/frames_run.h"

#include "ui/model/storage/file_names.h"
#include "ui/support/text.h"
#include "ui/window/file_dialogs.h"
#include "ui/window/result_saving.h"

#include <lacuna/pipeline/run.h>

#include <QProgressBar>
#include <QProgressDialog>

namespace lacuna::ui {
namespace {

constexpr int progressSteps = 1000;

/// The frame on view is taken as it is in the window, where a result may have been kept.
std::vector<Inputs> inputsOf(const Project& project, const std::stop_token& stop) {
    const Source& source = project.source;
    std::vector<ImagePtr> images;
    for (Image& image : readFrames(toPath(source.path), {.stop = stop}).images)
        images.push_back(std::ssize(images) == source.options.frame
                             ? source.image
                             : std::make_shared<const Image>(std::move(image)));
    std::vector<Inputs> frames = inputsOfFrames(images, {project.mask}, {});
    for (Inputs& frame : frames)
        frame.source = project.sourceArea;
    return frames;
}

} // namespace

FramesRun::FramesRun(const Workbench& bench, Writer& writer) : bench_(bench), writer_(writer) {
    bench.on(bench.actions.restoreFrames, this, [this] { start(); });
    bench.actions.restoreFrames->setEnabled(false);
    connect(&bench.document, &Document::changed, this, [this] {
        bench_.actions.restoreFrames->setEnabled(bench_.document.project().source.frames > 1);
    });
    connect(&jobs_, &JobQueue::failed, this, [this](const QString& reason) {
        end();
        bench_.banner.showError(reason);
    });
}

void FramesRun::start() {
    const Project project = bench_.document.project();
    const QString title = bench_.actions.restoreFrames->objectName();
    const char* const extension = project.source.image->metadata().format == "TIFF" ? ".tif" : ".nii.gz";
    const QString path = askToSave(bench_.canvas.window(), title,
                                   stemOf(project.source) + "-restored" + extension, framesFilter());
    if (path.isEmpty())
        return;
    checkFramesOutput(toPath(path));
    checkWritable(toPath(path), Overwrite::Allow);
    Recipe recipe = bench_.scheduler.recipe();
    recipe.slice.reset();
    bench_.scheduler.stop();

    progress_ =
        new QProgressDialog(tr("Reading the frames…"), tr("Stop"), 0, progressSteps, bench_.canvas.window());
    progress_->setWindowTitle(title);
    progress_->setAutoReset(false);
    progress_->setMinimumWidth(360);
    connect(progress_, &QProgressDialog::canceled, this, &FramesRun::end);
    connect(progress_, &QDialog::rejected, this, &FramesRun::end);
    progress_->open();
    clock_ = {};

    jobs_.run([this, project, recipe, path](const JobQueue::Job& job) {
        const Series series = prepareSeries(inputsOf(project, job.stop), recipe, {}, job.stop);
        const auto report = [&](const RunEvent& event) {
            if (event.kind == RunEvent::Kind::Frame || event.kind == RunEvent::Kind::Progress)
                job.deliver([this, frame = event.frame, count = static_cast<int>(series.size()),
                             share = event.progress] { showProgress(frame, count, share); });
        };
        RestoredFrames restored = restoreSeries(series, recipe, {.observer = report, .stop = job.stop});
        for (ImagePtr& image : restored.images)
            image = std::make_shared<const Image>(withChosenMetadata(*image, project));
        job.deliver([this, path, restored] {
            writer_.write(path, [path, restored] {
                Notes notes = writeFrames(toPath(path), restored.images, Overwrite::Allow);
                notes.insert(notes.end(), restored.overall.notes.begin(), restored.overall.notes.end());
                return notes;
            });
            end();
        });
    });
}

void FramesRun::showProgress(int frame, int frames, double share) {
    const double done = (frame + share) / frames;
    progress_->setLabelText(tr("Frame %1 of %2").arg(frame + 1).arg(frames) +
                            timeLeft(clock_.seconds(), done));
    // QProgressDialog::setValue() would run the event loop from within a delivery.
    progress_->findChild<QProgressBar*>()->setValue(static_cast<int>(done * progressSteps));
}

void FramesRun::end() {
    jobs_.cancel();
    if (QProgressDialog* dialog = std::exchange(progress_, nullptr)) {
        dialog->hide();
        dialog->deleteLater();
    }
}

} // namespace lacuna::ui
