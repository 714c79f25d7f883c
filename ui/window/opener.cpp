#include "ui/window/opener.h"

#include "ui/canvas/render_image.h"
#include "ui/model/storage/file_names.h"
#include "ui/model/storage/project_file.h"
#include "ui/support/files.h"
#include "ui/support/text.h"
#include "ui/window/file_dialogs.h"
#include "ui/window/label_dialog.h"
#include "ui/window/raw_dialog.h"

#include <lacuna/imaging/display_window.h>
#include <lacuna/io/input_file.h>
#include <lacuna/io/read_stop.h>
#include <lacuna/io/samples.h>
#include <lacuna/pipeline/tables.h>
#include <lacuna/support/error.h>

#include <QClipboard>
#include <QFileInfo>
#include <QGuiApplication>
#include <QMimeData>
#include <QUrl>

namespace lacuna::ui {
namespace {

bool isNamedRaw(const QString& path) {
    const QString extension = extensionOf(path).toLower();
    return extension.startsWith(".raw") && QFileInfo(path).isFile();
}

} // namespace

Opener::Opener(const Workbench& bench, ProjectKeeper& keeper) : bench_(bench), keeper_(keeper) {
    const Actions& actions = bench.actions;
    QWidget* window = bench.canvas.window();
    const auto askThen = [&](const QAction* action, const QString& filter,
                             void (Opener::*use)(const QString&)) {
        bench.on(action, this, [this, window, action, filter, use] {
            const QString title = action->objectName();
            const QString path =
                filter.isEmpty() ? askForFolder(window, title) : askToOpen(window, title, filter);
            if (!path.isEmpty())
                (this->*use)(path);
        });
    };
    askThen(actions.open, imageFilter(true), &Opener::open);
    askThen(actions.openFolder, {}, &Opener::open);
    askThen(actions.openRaw, tr("Raw data (*.raw* *.bin *.dat *.img *.vol)"), &Opener::openRaw);
    askThen(actions.importMask, imageFilter(), &Opener::importMask);
    askThen(actions.importSource, imageFilter(), &Opener::importSourceArea);
    bench.on(actions.nextPicture, this, [this] { openNeighbour(1); });
    bench.on(actions.previousPicture, this, [this] { openNeighbour(-1); });
    bench.on(actions.tryOutliers, this, [this] { openScanWithOutliers(); });
    askThen(actions.loadReference, imageFilter(), &Opener::loadReference);
    askThen(actions.loadRecipe, tr("Recipes (*.json)"), &Opener::loadRecipe);
    bench.on(actions.paste, this, [this] {
        const QMimeData* data = QGuiApplication::clipboard()->mimeData();
        if (data != nullptr && canOpen(*data))
            open(*data);
        else
            bench_.banner.showNote(tr("The clipboard holds no image."));
    });
    connect(&reader_, &JobQueue::failed, &bench_.banner, &Banner::showError);
}

void Opener::start(const QString& path) {
    const QString abandoned = keeper_.askToRecover();
    if (abandoned.isEmpty())
        return path.isEmpty() ? openFirstScreen() : open(path);
    openStored(abandoned, {}, [this, abandoned] { keeper_.recovered(abandoned); });
}

void Opener::openFirstScreen() {
    openSample(samples().front().path,
               {.damage = Damage{.noise = {.kind = Noise::Kind::Gaussian}},
                .solver = "npg",
                .parameters = {{"to-limit", "on"}},
                .denoise = {Denoise::Mode::Auto}},
               [this] { bench_.scheduler.restore(); });
}

void Opener::openScanWithOutliers() {
    constexpr double keep = 0.9;
    constexpr double variance = 1e-4;
    openSample(samples().back().path,
               {.damage = Damage{.keep = keep, .noise = {.kind = Noise::Kind::Mixture, .variance = variance}},
                .solver = "spg",
                .denoise = {Denoise::Mode::Auto}},
               [this] {
                   bench_.document.setThreePlanes(false);
                   bench_.scheduler.restore();
               });
}

void Opener::openSample(const QString& path, const Recipe& recipe, const std::function<void()>& done) {
    const auto load = [path, recipe](Notes& notes) {
        Project project = newProject(loadSource(path, {}, notes));
        const Recipe usual = std::exchange(project.recipe, recipe);
        project.recipe.axis = usual.axis;
        project.recipe.slice = usual.slice;
        project.recipe = fitted(project.recipe, *project.source.image, project.view.cursor);
        return project;
    };
    openProject(
        QFileInfo(path).fileName(), load, {}, done ? done : [] {});
}

void Opener::openStored(const QString& path, const QString& projectPath, const std::function<void()>& done,
                        const QString& movedTo) {
    const auto opened = [this, done, moved = !movedTo.isEmpty()] {
        done();
        if (moved)
            bench_.document.markModified();
    };
    const auto findImage = [=, this](const QString& name) {
        if (const QString found =
                askToOpen(bench_.canvas.window(), tr("Where Is %1 Now?").arg(name), imageFilter());
            !found.isEmpty())
            openStored(path, projectPath, done, found);
    };
    openProject(
        projectPath.isEmpty() ? tr("the recovered work") : QFileInfo(path).fileName(),
        [path, movedTo](Notes& notes) { return loadProject(path, notes, movedTo); }, projectPath, opened,
        findImage);
}

void Opener::openNeighbour(int step) {
    const Project& present = bench_.document.project();
    QStringList paths = filesBeside(present.source.path);
    paths.removeIf([&](const QString& path) {
        return path != present.source.path &&
               (formatOf(path) == nullptr || path.chopped(extensionOf(path).size()).endsWith("-restored"));
    });
    const QString path = paths.value(paths.indexOf(present.source.path) + step);
    if (path.isEmpty())
        return bench_.banner.showNote(step > 0 ? tr("This is the last picture in its folder.")
                                               : tr("This is the first picture in its folder."));
    const auto load = [path, recipe = present.recipe, saving = present.saving](Notes& notes) {
        Project project = newProject(loadSource(path, {}, notes));
        if (!isTable(*project.source.image))
            project.recipe = fitted(recipe, *project.source.image, project.view.cursor);
        project.saving = saving;
        return project;
    };
    openProject(QFileInfo(path).fileName(), load, {}, [path] { addRecentFile(path); });
}

void Opener::open(const QString& path) {
    if (isProjectFile(path)) {
        const QString absolute = QFileInfo(path).absoluteFilePath();
        openStored(absolute, absolute, [absolute] { addRecentFile(absolute); });
    } else if (isNamedRaw(path)) {
        openRaw(path);
    } else {
        openImage(path, {});
    }
}

bool Opener::canOpen(const QMimeData& data) {
    return data.urls().value(0).isLocalFile() || data.hasImage();
}

void Opener::open(const QMimeData& data) {
    // A drop must return before any dialog opens, or the program that it came from hangs.
    if (const QUrl url = data.urls().value(0); url.isLocalFile())
        return QTimer::singleShot(0, this, [this, url] { open(url.toLocalFile()); });
    const auto load = [picture = qvariant_cast<QImage>(data.imageData())](Notes&) {
        checkedExtent(picture.width(), picture.height());
        return newProject(sourceOf(fromQImage(picture)));
    };
    openProject(tr("the pasted image"), load, {}, [] {});
}

void Opener::openRaw(const QString& path) {
    if (const std::optional<RawLayout> layout = askForRawLayout(bench_.canvas.window(), path))
        openImage(path, {.raw = layout});
}

void Opener::openImage(const QString& path, const ReadOptions& options) {
    // Another sample gets the damage and the solver that were tried on this one.
    const Project& present = bench_.document.project();
    if (Source{path}.isSample())
        return openSample(path, present.source.isSample() && present.recipe.damage ? present.recipe
                                                                                   : Recipe{Damage()});
    const auto load = [path, options](Notes& notes) { return newProject(loadSource(path, options, notes)); };
    openProject(QFileInfo(path).fileName(), load, {}, [this, path] {
        const Source& source = bench_.document.project().source;
        if (!source.options.raw || isNamedRaw(path))
            addRecentFile(source.path);
    });
}

void Opener::read(const QString& name, Reading reading) {
    reader_.cancel();
    bench_.banner.showBusy(tr("Opening %1…").arg(name));
    reader_.run([this, reading = std::move(reading)](const JobQueue::Job& job) {
        const ReadStop scope(job.stop);
        Notes notes;
        const std::function<void()> use = reading(notes);
        job.deliver([this, use, notes] {
            bench_.banner.dismiss();
            if (!notes.empty())
                bench_.banner.showNote(sentences(notes));
            use();
        });
    });
}

void Opener::afterDelivery(std::function<void()> action) {
    if (std::exchange(installing_, true))
        return;
    QTimer::singleShot(0, this, [this, action = std::move(action)] {
        bench_.banner.attempt(action);
        installing_ = false;
    });
}

/// The user is asked about unsaved work only once the new work has been read, so a bad file costs nothing.
void Opener::openProject(const QString& name, const std::function<Project(Notes&)>& load,
                         const QString& projectPath, const std::function<void()>& done,
                         const std::function<void(const QString&)>& findImage) {
    const auto install = [=, this](const Project& project) {
        // What is saved first may be the very project that was read, so it is read again.
        if (keeper_.mayDiscard([=, this] { openProject(name, load, projectPath, done, findImage); })) {
            bench_.document.open(project, projectPath);
            done();
        }
    };
    read(name, [this, load, install, findImage](Notes& notes) -> std::function<void()> {
        try {
            return [this, install, project = load(notes)] {
                afterDelivery([install, project] { install(project); });
            };
        } catch (const ImageNotFound& error) {
            return [this, findImage, error] {
                bench_.banner.showError(capitalised(qt(error.what())));
                afterDelivery([findImage, name = error.name] { findImage(name); });
            };
        }
    });
}

void Opener::openFrame(int frame) {
    const Source& source = bench_.document.project().source;
    if (const RunRecordPtr run = bench_.document.project().volume; run && run->series) {
        const ImagePtr& image = run->series->inputs.at(frame).image;
        return bench_.document.setFrame(
            {source.path, {frame}, source.frames, image, source.inMemory, automaticWindow(*image)});
    }
    read(tr("frame %1").arg(frame), [this, frame, path = source.path](Notes&) {
        Notes repeated;
        return [this, other = loadSource(path, {frame}, repeated)] { bench_.document.setFrame(other); };
    });
}

void Opener::importMask(const QString& path) {
    const QString name = QFileInfo(path).fileName();
    const int frames = bench_.document.project().source.frames;
    read(name, [=, this, image = bench_.document.project().source.image](Notes&) -> std::function<void()> {
        const auto source = std::make_shared<const LoadedImage>(readImage(toPath(path)));
        if (source->frames > 1 && source->frames == frames)
            return [=, this] { importFrameMasks(path); };
        const auto choose = [=, this, labels = aboutFile(toPath(path), [&] {
                                          return labelsOf(source->image, image.get());
                                      })] {
            if (labels.size() < 2)
                return applyMask(path, source, {});
            if (const auto chosen = askForLabels(bench_.canvas.window(), name, labels))
                applyMask(path, source, chosen->size() < labels.size() ? *chosen : std::vector<LabelValue>());
        };
        return [this, choose] { afterDelivery(choose); };
    });
}

void Opener::applyMask(const QString& path, const std::shared_ptr<const LoadedImage>& source,
                       const std::vector<LabelValue>& labels) {
    read(QFileInfo(path).fileName(), [=, this, image = bench_.document.project().source.image](Notes& notes) {
        const auto loaded = std::make_shared<LoadedMask>(
            aboutFile(toPath(path), [&] { return toMask(source->image, {.labels = labels}, image.get()); }));
        notes = source->notes;
        notes.insert(notes.end(), loaded->notes.begin(), loaded->notes.end());
        if (loaded->softEdges)
            notes.push_back(tr("the mask has soft edges; if a ghost stays around the holes, raise Widen by")
                                .toStdString());
        return [=, this] {
            bench_.document.importMask(std::move(loaded->mask), path, labels.empty());
            bench_.actions.overlay->setChecked(true);
            if (!bench_.document.project().frameMasks.empty())
                bench_.banner.showNote(
                    tr("The mask is this frame's alone, unless you tick One mask for all frames."));
        };
    });
}

void Opener::importFrameMasks(const QString& path) {
    read(QFileInfo(path).fileName(), [=, this, image = bench_.document.project().source.image](Notes&) {
        std::vector<MaskPtr> masks;
        for (Image& frame : readFrames(toPath(path)).images) {
            masks.push_back(std::make_shared<const Mask>(
                aboutFile(toPath(path), [&] { return toMask(std::move(frame), false, image.get()); }).mask));
            if (masks.back()->extent() != image->extent())
                throw Error(path.toStdString() + ": the mask is " + toString(masks.back()->extent()) +
                            " but the image is " + toString(image->extent()));
        }
        return [this, masks] { bench_.document.setFrameMasks(tr("Import Mask"), masks); };
    });
}

void Opener::importSourceArea(const QString& path) {
    read(QFileInfo(path).fileName(), [=, this, image = bench_.document.project().source.image](Notes&) {
        return [=, this, area = readMask(toPath(path), false, image.get()).mask] {
            bench_.document.importSourceArea(area, path);
            bench_.actions.overlay->setChecked(true);
        };
    });
}

void Opener::loadReference(const QString& path) {
    read(QFileInfo(path).fileName(),
         [this, path, image = bench_.document.project().source.image](Notes& notes) {
             return [this, reference = loadReferenceFor(*image, path, {}, notes)] {
                 bench_.document.setReference(reference);
             };
         });
}

void Opener::loadRecipe(const QString& path) {
    const std::string text = readFile(toPath(path));
    try {
        bench_.document.setRecipe(recipeFromJson(text));
    } catch (const Error& error) {
        throw errorAbout(path.toStdString(), error);
    }
}

} // namespace lacuna::ui
