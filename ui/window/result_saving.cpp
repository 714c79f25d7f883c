#include "ui/window/result_saving.h"

#include "ui/model/storage/file_names.h"
#include "ui/support/text.h"
#include "ui/window/file_dialogs.h"

#include <lacuna/imaging/value_range.h>

#include <QDir>

namespace lacuna::ui {
namespace {

bool isDicom(const QString& path) {
    const FileFormat* format = formatOf(path);
    return format != nullptr && format->name == "DICOM";
}

/// The folder for a volume that is saved under a DICOM file's name. Otherwise empty.
QString seriesFolder(const QString& path, const Image& image) {
    return image.extent().isVolume() && isDicom(path) ? path.chopped(extensionOf(path).size()) : QString();
}

} // namespace

bool takesOneSlice(const QString& path, const Image& image) {
    const FileFormat* format = formatOf(path);
    return image.extent().isVolume() && format != nullptr && !format->holdsVolumes;
}

QString askToSaveAs(QWidget* parent, const QString& title, const QString& suggestion, const Image& image) {
    QString path = askToSaveImage(parent, title, suggestion);
    const QString folder = seriesFolder(path, image);
    const bool replaces = !folder.isEmpty() && QFileInfo(folder).isDir() && !QDir(folder).isEmpty();
    return !replaces || askToReplace(parent, title, folder) ? path : QString();
}

Image withChosenMetadata(Image image, const Project& project, bool asDicom) {
    const Source& source = project.source;
    if (project.saving.stripsMetadata)
        stripMetadata(image.metadata());
    else if (asDicom && project.saving.copiesPatient && source.image->metadata().format == "DICOM")
        image.metadata().carried =
            readImage(toPath(source.path), {.frame = source.options.frame, .patientDetails = true})
                .image.metadata()
                .carried;
    return image;
}

Notes writeAsAsked(const QString& path, const Image& image, const Project& project) {
    if (takesOneSlice(path, image)) {
        const int slice = project.recipe.slice.value_or(0);
        Notes notes =
            writeAsAsked(path, sliceOnScale(image, valueRange(image), project.recipe.axis, slice), project);
        notes.push_back(QObject::tr("This format holds no volume, so the file has slice %1 alone.")
                            .arg(slice)
                            .toStdString());
        return notes;
    }
    const Image chosen = withChosenMetadata(image, project, isDicom(path));
    const QString folder = seriesFolder(path, image);
    if (folder.isEmpty())
        return writeImage(toPath(path), chosen, Overwrite::Allow);
    Notes notes = writeDicomFolder(toPath(folder), chosen, Overwrite::Allow);
    notes.insert(notes.begin(), QObject::tr("The series is the folder %1, with a file for each slice.")
                                    .arg(QFileInfo(folder).fileName())
                                    .toStdString());
    return notes;
}

} // namespace lacuna::ui
