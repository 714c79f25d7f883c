#include "ui/window/exports.h"

#include "ui/canvas/render_image.h"
#include "ui/model/storage/command_line.h"
#include "ui/model/storage/file_names.h"
#include "ui/support/text.h"
#include "ui/window/file_dialogs.h"
#include "ui/window/result_saving.h"

#include <lacuna/pipeline/decomposition.h>
#include <lacuna/pipeline/noise_image.h>
#include <lacuna/pipeline/outside.h>
#include <lacuna/pipeline/report.h>

#include <QClipboard>
#include <QFileInfo>
#include <QGuiApplication>

namespace lacuna::ui {
namespace {

QString matrixFilter() {
    return QObject::tr("NumPy (*.npy);;MATLAB (*.mat);;CSV (*.csv);;TIFF (*.tif)");
}

} // namespace

Exports::Exports(const Workbench& bench, Writer& writer) : bench_(bench), writer_(writer) {
    const Actions& actions = bench.actions;
    bench.on(actions.exportMask, this, [this] { exportScene(true); });
    bench.on(actions.exportDamaged, this, [this] { exportScene(false); });
    bench.on(actions.exportTrace, this, [this] {
        exportText(*bench_.actions.exportTrace, "-trace.csv", tr("CSV (*.csv)"),
                   [finished = bench_.scheduler.finished()] { return traceCsv(finished->result.trace); });
    });
    bench.on(actions.exportReport, this, [this] {
        exportText(*bench_.actions.exportReport, "-report.json", tr("JSON (*.json)"),
                   [finished = bench_.scheduler.finished()] {
                       return reportJson(finished->recipe, finished->result);
                   });
    });
    bench.on(actions.exportFactors, this, [this] { exportFactors(); });
    bench.on(actions.exportSparse, this, [this] { exportSparsePart(); });
    bench.on(actions.exportNoise, this, [this] { exportNoiseMap(); });
    bench.on(actions.saveRecipe, this, [this] {
        exportText(*bench_.actions.saveRecipe, "-recipe.json", tr("Recipes (*.json)"),
                   [recipe = bench_.scheduler.recipe()] { return toJson(recipe); });
    });
    bench.on(actions.copy, this, [this] { copyImage(); });
    bench.on(actions.copyCommand, this, [this] { copyCommand(); });
    connect(&copier_, &JobQueue::failed, &bench.banner, &Banner::showError);
    connect(&bench.scheduler, &RunScheduler::updated, this, &Exports::enableCommands);
    enableCommands();
}

void Exports::enableCommands() {
    const Actions& actions = bench_.actions;
    const bool done = bench_.scheduler.finished() != nullptr;
    // A result that was kept is the input now, and still wants saving.
    const bool shows = bench_.scheduler.finishedOnView() || bench_.document.project().source.inMemory;
    actions.saveResult->setEnabled(done || (shows && !bench_.scheduler.isBusy()));
    actions.exportTrace->setEnabled(done);
    actions.exportReport->setEnabled(done);
    actions.exportNoise->setEnabled(done && bench_.scheduler.finished()->result.noise);
    for (QAction* action : {actions.exportFactors, actions.exportSparse})
        action->setEnabled(done && bench_.scheduler.finished()->result.factors);
    actions.copy->setEnabled(static_cast<bool>(bench_.scheduler.preview().damaged));
}

void Exports::exportScene(bool mask) {
    const Project project = bench_.document.project();
    const Recipe whole = bench_.scheduler.recipe();
    const Image& image = *project.source.image;
    const QString extension = mask && !project.isVolume() ? ".png" : extensionFor(image, project.source);
    const QString path =
        askToSaveAs(bench_.canvas.window(), mask ? tr("Export Mask") : tr("Export Damaged Image"),
                    stemOf(project.source) + (mask ? "-mask" : "-damaged") + extension, image);
    if (path.isEmpty())
        return;
    writer_.write(path, [path, mask, project, recipe = whole]() mutable {
        recipe.slice.reset();
        const Scene scene = prepare(
            {.image = project.source.image, .mask = project.mask, .frame = project.source.options.frame},
            recipe);
        return writeAsAsked(path, mask ? maskImage(holesOf(scene), *scene.damaged) : *scene.damaged, project);
    });
}

void Exports::exportFactors() {
    QWidget* window = bench_.canvas.window();
    const auto factors = factorImages(bench_.scheduler.finished()->result);
    const QString path = askToSave(window, tr("Export Factors"),
                                   stemOf(bench_.document.project().source) + "-factors.npy", matrixFilter());
    if (path.isEmpty())
        return;
    for (const auto& factor : factors) {
        const QString file = qt(factorPath(toPath(path), factor.first).string());
        if (!QFileInfo::exists(file) || askToReplace(window, tr("Export Factors"), file))
            writer_.write(file, [file, image = factor.second] {
                return writeImage(toPath(file), image, Overwrite::Allow);
            });
    }
}

void Exports::exportSparsePart() {
    const RunRecordPtr run = bench_.scheduler.finished();
    const QString path = askToSave(bench_.canvas.window(), tr("Export Sparse Part"),
                                   stemOf(bench_.document.project().source) + "-sparse.npy", matrixFilter());
    if (!path.isEmpty())
        writer_.write(path, [path, run] {
            return writeImage(toPath(path), sparsePart(run->scene, run->result), Overwrite::Allow);
        });
}

void Exports::exportNoiseMap() {
    const RunRecordPtr run = bench_.scheduler.finished();
    const Image& image = *run->result.image;
    const QString path = askToSaveImage(bench_.canvas.window(), tr("Export Noise Map"),
                                        stemOf(bench_.document.project().source) +
                                            (image.extent().isVolume() ? "-noise.nii.gz" : "-noise.tif"));
    if (!path.isEmpty())
        writer_.write(path, [path, run] {
            return writeImage(toPath(path), noiseImage(run->scene, run->result), Overwrite::Allow);
        });
}

void Exports::exportText(const QAction& command, const QString& ending, const QString& filter,
                         std::function<std::string()> text) {
    const QString path = askToSave(bench_.canvas.window(), command.objectName(),
                                   stemOf(bench_.document.project().source) + ending, filter);
    if (!path.isEmpty())
        writer_.writeText(path, std::move(text));
}

void Exports::copyImage() {
    const Canvas::Content& shown = bench_.canvas.content();
    const ImagePtr image = (shown.restored ? shown.restored : shown.damaged).image();
    const QString note = shown.restored ? tr("Copied the restored image") : tr("Copied the input image");
    copier_.run([this, image, note, window = bench_.canvas.displayWindow()](const JobQueue::Job& job) {
        job.deliver([this, note, picture = renderImage(*image, window)] {
            QGuiApplication::clipboard()->setImage(picture);
            bench_.banner.showNote(note);
        });
    });
}

void Exports::copyCommand() {
    const RunRecordPtr finished = bench_.scheduler.finished();
    Notes notes;
    if (finished && finished->result.summary.stopReason == StopReason::Cancelled)
        notes.push_back(tr("The command runs to the end, whereas this run was stopped early.").toStdString());
    copier_.run([this, notes, project = bench_.document.project(), recipe = bench_.scheduler.recipe(),
                 mask = bench_.document.maskPath(),
                 allFrames = finished && finished->allFrames](const JobQueue::Job& job) mutable {
        const QString line = commandLine(project, recipe, mask, notes, allFrames);
        job.deliver([this, line, notes] {
            QGuiApplication::clipboard()->setText(line);
            bench_.banner.showNote((tr("Copied the command line") + '\n' + sentences(notes)).trimmed());
        });
    });
}

} // namespace lacuna::ui
