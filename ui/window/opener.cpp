#include "ui/window/opener.h"

#include "ui/canvas/render_image.h"
#include "ui/model/storage/file_names.h"
#include "ui/model/storage/project_file.h"
#include "ui/support/text.h"
#include "ui/window/file_dialogs.h"
#include "ui/window/label_dialog.h"
#include "ui/window/raw_dialog.h"

#include <lacuna/io/input_file.h>
#include <lacuna/io/read_stop.h>
#include <lacuna/io/samples.h>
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
        return open(path.isEmpty() ? samples().front().path : path);
    openProject(
        tr("the recovered work"), [abandoned](Notes& notes) { return loadProject(abandoned, notes); }, {},
        [this, abandoned] { keeper_.recovered(abandoned); });
}

void Opener::open(const QString& path) {
    if (isProjectFile(path)) {
        const QString absolute = QFileInfo(path).absoluteFilePath();
        openProject(
            QFileInfo(path).fileName(), [absolute](Notes& notes) { return loadProject(absolute, notes); },
            absolute, [absolute] { addRecentFile(absolute); });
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
    // Another sample gets the damage that was tried on this one, and the denoising that goes with its noise.
    const Project& present = bench_.document.project();
    const bool goesOn = present.source.isSample() && present.recipe.damage;
    const auto load = [path, options, tried = goesOn ? present.recipe : Recipe{Damage()}](Notes& notes) {
        Project project = newProject(loadSource(path, options, notes));
        if (project.source.isSample()) {
            project.recipe.damage = tried.damage;
            project.recipe.denoise = tried.denoise;
            project.recipe = fitted(project.recipe, *project.source.image, project.view.cursor);
        }
        return project;
    };
    openProject(QFileInfo(path).fileName(), load, {}, [this, path] {
        const Source& source = bench_.document.project().source;
        if (!source.isSample() && (!source.options.raw || isNamedRaw(path)))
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
                         const QString& projectPath, const std::function<void()>& done) {
    const auto install = [=, this](const Project& project) {
        // What is saved first may be the very project that was read, so it is read again.
        if (keeper_.mayDiscard([=, this] { openProject(name, load, projectPath, done); })) {
            bench_.document.open(project, projectPath);
            done();
        }
    };
    read(name, [this, load, install](Notes& notes) {
        return [this, install, project = load(notes)] {
            afterDelivery([install, project] { install(project); });
        };
    });
}

void Opener::openFrame(int frame) {
    const Source& source = bench_.document.project().source;
    read(tr("frame %1").arg(frame), [this, frame, path = source.path](Notes&) {
        Notes repeated;
        return [this, other = loadSource(path, {frame}, repeated)] { bench_.document.setFrame(other); };
    });
}

void Opener::importMask(const QString& path) {
    const QString name = QFileInfo(path).fileName();
    read(name, [=, this, image = bench_.document.project().source.image](Notes&) {
        const auto source = std::make_shared<const LoadedImage>(readImage(toPath(path)));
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
