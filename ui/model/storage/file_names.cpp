#include "ui/model/storage/file_names.h"

#include "ui/support/text.h"

#include <QFileInfo>

namespace lacuna::ui {
namespace {

/// For a single picture with the samples of `image`.
QString pictureExtension(const Image& image) {
    const bool plain = image.type() == SampleType::UInt8 || image.type() == SampleType::UInt16;
    return plain && !image.metadata().isScaled() ? ".png" : ".tif";
}

} // namespace

QString extensionOf(const QString& name) {
    const QFileInfo file(name);
    const QString suffix = file.suffix();
    if (suffix.compare("gz", Qt::CaseInsensitive) == 0)
        return extensionOf(file.completeBaseName()) + '.' + suffix;
    return suffix.isEmpty() ? suffix : '.' + suffix;
}

const FileFormat* formatOf(const QString& name) {
    for (const FileFormat& format : fileFormats()) {
        for (const std::string& extension : format.extensions) {
            if (name.endsWith(qt(extension), Qt::CaseInsensitive))
                return &format;
        }
    }
    return nullptr;
}

QString stemOf(const Source& source) {
    const QString name = source.name();
    return source.path.isEmpty() ? "pasted" : name.chopped(extensionOf(name).size());
}

QString extensionFor(const Image& image, const Source& source) {
    // Volumes' and tables' formats hold every sample type. DICOM is saved only on request.
    const FileFormat* format = formatOf(source.path);
    if (format != nullptr && format->writable && format->name != "DICOM" &&
        (format->holdsVolumes || format->name == "CSV"))
        return extensionOf(source.path);
    if (image.extent().isVolume())
        return image.channels() == 1 ? ".nii.gz" : ".tif";
    return pictureExtension(image);
}

QString extensionForFrames(const Source& source) {
    return source.image->metadata().format == "TIFF" ? ".tif" : ".nii.gz";
}

QString resultName(const Project& project, const Recipe& recipe) {
    const Image& image = *project.source.image;
    if (recipe.slice)
        return stemOf(project.source) + QString("-slice-%1-restored").arg(*recipe.slice) +
               pictureExtension(image);
    return stemOf(project.source) + "-restored" + extensionFor(image, project.source);
}

} // namespace lacuna::ui
