#include "ui/model/document/project.h"

#include "ui/support/text.h"

#include <lacuna/imaging/display_window.h>
#include <lacuna/io/input_file.h>
#include <lacuna/io/mask_file.h>
#include <lacuna/pipeline/tables.h>
#include <lacuna/support/error.h>

#include <QDir>
#include <QStandardPaths>
#include <QTemporaryDir>

#include <algorithm>

namespace lacuna::ui {
namespace {

/// The readers take files, not Qt resources.
QString unpack(const Source& sample, const QString& folder) {
    QFile resource(sample.path);
    if (!resource.open(QIODevice::ReadOnly))
        throw Error("there is no bundled sample named " + sample.name().toStdString());
    QString path = folder + '/' + sample.name();
    writeFile(toPath(path), resource.readAll().toStdString(), Overwrite::Allow);
    return path;
}

LoadedImage read(const Source& source) {
    if (!source.isSample())
        return readImage(toPath(source.path), source.options);
    const QTemporaryDir folder;
    if (!folder.isValid())
        throw Error("cannot unpack the sample: " + folder.errorString().toStdString());
    return readImage(toPath(unpack(source, folder.path())));
}

} // namespace

QString Source::name() const {
    return path.isEmpty() ? QObject::tr("Pasted image") : QFileInfo(path).fileName();
}

RunRecordPtr Project::currentVolume() const {
    if (!volume)
        return nullptr;
    Recipe whole = recipe;
    whole.axis = volume->recipe.axis;
    whole.slice.reset();
    const Inputs& then = volume->inputs;
    const auto alike = [](const MaskPtr& a, const MaskPtr& b) { return a == b || (a && b && *a == *b); };
    const bool same = then.image == source.image && then.reference == reference.image &&
                      volume->recipe == whole && alike(then.mask, mask) && alike(then.source, sourceArea);
    for (int frame = 0; same && volume->series && frame < source.frames; ++frame) {
        if (!alike(volume->series->inputs.at(frame).mask, maskOfFrame(frame)))
            return nullptr;
    }
    return same ? volume : nullptr;
}

std::vector<Inputs> Project::inputsOfAllFrames(const std::stop_token& stop) const {
    std::vector<Inputs> frames;
    if (volume && volume->series) {
        frames = volume->series->inputs;
    } else {
        for (Image& image : readFrames(toPath(source.path), {.stop = stop}).images)
            frames.push_back({std::make_shared<const Image>(std::move(image))});
    }
    if (std::ssize(frames) != source.frames || frames[0].image->extent() != mask->extent())
        throw Error(source.path.toStdString() + " has changed size since it was opened");
    for (int frame = 0; frame < source.frames; ++frame)
        frames[frame] = {frames[frame].image, maskOfFrame(frame), nullptr, sourceArea, frame};
    frames[source.options.frame] = inputs();
    return frames;
}

Source loadSource(const QString& path, const ReadOptions& options, Notes& notes) {
    Source source{QDir::cleanPath(QFileInfo(path).absoluteFilePath()), options};
    LoadedImage loaded = read(source);
    notes.insert(notes.end(), loaded.notes.begin(), loaded.notes.end());
    source.frames = loaded.frames;
    source.window = automaticWindow(loaded.image);
    source.image = std::make_shared<const Image>(std::move(loaded.image));
    return source;
}

Source loadReferenceFor(const Image& image, const QString& path, const ReadOptions& options, Notes& notes) {
    Source reference = loadSource(path, options, notes);
    LoadedImage laid = aboutFile(toPath(path), [&] { return toReference(*reference.image, image); });
    notes.insert(notes.end(), laid.notes.begin(), laid.notes.end());
    reference.image = std::make_shared<const Image>(std::move(laid.image));
    return reference;
}

const std::vector<Sample>& samples() {
    static const std::vector<Sample> all = {{QObject::tr("&Photograph"), ":/samples/camera.png"},
                                            {QObject::tr("&Texture"), ":/samples/brick.png"},
                                            {QObject::tr("&MRI Volume"), ":/samples/brain.nii.gz"}};
    return all;
}

Source sourceOf(Image image) {
    const Range window = automaticWindow(image);
    return {.image = std::make_shared<const Image>(std::move(image)), .inMemory = true, .window = window};
}

QString pathOnDisk(const Source& source) {
    return source.isSample() ? unpack(source, dataFolder("samples")) : source.path;
}

Project newProject(Source source) {
    const Image& image = *source.image;
    Recipe recipe{.solver = usualSolverFor(image)};
    if (image.extent().isVolume()) {
        for (const Axis axis : {Axis::X, Axis::Y}) {
            if (sliceLabels(image, axis).plane == "axial" &&
                sliceCount(image.extent(), axis) <= 2 * image.extent().depth)
                recipe.axis = axis;
        }
        recipe.slice = sliceCount(image.extent(), recipe.axis) / 2;
    }
    const MaskPtr mask = std::make_shared<const Mask>(image.extent());
    // A scan is best seen in three planes, and a stack of pages is not.
    const View view{centreOf(image), image.extent().isVolume() && image.metadata().affine};
    const std::vector<MaskPtr> masks(source.frames > 1 ? source.frames : 0, mask);
    return {.source = std::move(source), .mask = mask, .recipe = recipe, .view = view, .frameMasks = masks};
}

Voxel centreOf(const Image& image) {
    return {image.width() / 2, image.height() / 2, image.extent().depth / 2};
}

Recipe fitted(Recipe recipe, const Image& image, Voxel cursor) {
    if (!image.extent().isVolume()) {
        recipe.axis = Axis::Z;
        recipe.slice.reset();
        if (recipe.damage && recipe.damage->pattern == Pattern::Slices)
            recipe.damage->pattern = Pattern::Lines;
        return recipe;
    }
    const int count = sliceCount(image.extent(), recipe.axis);
    recipe.slice = std::clamp(recipe.slice.value_or(sliceThrough(cursor, recipe.axis).index), 0, count - 1);
    return recipe;
}

QString dataFolder(const QString& name) {
    QString path = QStandardPaths::writableLocation(QStandardPaths::GenericDataLocation) + "/lacuna/" + name;
    QDir().mkpath(path);
    return path;
}

} // namespace lacuna::ui
