#include "ui/window/file_dialogs.h"

#include "ui/model/storage/file_names.h"
#include "ui/model/storage/project_file.h"
#include "ui/support/text.h"

#include <lacuna/io/formats/table.h>

#include <QFileDialog>
#include <QMessageBox>
#include <QRegularExpression>
#include <QSettings>
#include <QStandardPaths>

namespace lacuna::ui {
namespace {

constexpr const char* folderKey = "files/folder";
constexpr const char* recentKey = "files/recent";

QString patternsOf(const FileFormat& format) {
    QStringList patterns;
    for (const std::string& extension : format.extensions)
        patterns << '*' + qt(extension);
    return patterns.join(' ');
}

QString patternsOfAll() {
    QStringList patterns;
    for (const FileFormat& format : fileFormats())
        patterns << patternsOf(format);
    return patterns.join(' ');
}

void rememberFolderOf(const QString& path) {
    QSettings().setValue(folderKey, QFileInfo(path).absolutePath());
}

QString ask(QFileDialog& dialog) {
    // Where the desktop has no dialog of its own, Qt's is too narrow for its columns.
    dialog.resize(860, 540);
    if (dialog.exec() != QDialog::Accepted || dialog.selectedFiles().isEmpty())
        return {};
    rememberFolderOf(dialog.selectedFiles().constFirst());
    return dialog.selectedFiles().constFirst();
}

/// Cameras name files in capitals, and the desktops' own dialogs mind the case.
QString inBothCases(QString filter) {
    return filter.replace(')', ' ' + filter.section('(', -1).toUpper());
}

QStringList extensionsIn(const QString& filter) {
    return filter.section('(', -1).remove(QRegularExpression("[*)]")).split(' ', Qt::SkipEmptyParts);
}

QString lastFolder() {
    // A desktop starts programs in the home folder or the root, which says nothing of where the files are.
    const QString pictures = QStandardPaths::writableLocation(QStandardPaths::PicturesLocation);
    const bool fromDesktop = QDir::current() == QDir::home() || QDir::current().isRoot();
    return QSettings()
        .value(folderKey, fromDesktop && QDir(pictures).exists() ? pictures : QString())
        .toString();
}

} // namespace

QString imageFilter(bool withProjects) {
    return withProjects
               ? QObject::tr("Images, volumes and projects (%1 *%2)").arg(patternsOfAll(), projectSuffix)
               : QObject::tr("Images and volumes (%1)").arg(patternsOfAll());
}

QString framesFilter() {
    QStringList filters;
    for (const Codec& codec : codecs()) {
        if (codec.writeFrames != nullptr)
            filters << QString("%1 (%2)").arg(qt(codec.name), patternsOf({codec.name, codec.extensions}));
    }
    return filters.join(";;");
}

QString askToOpen(QWidget* parent, const QString& title, const QString& filter) {
    QFileDialog dialog(parent, title, lastFolder(), inBothCases(filter) + QObject::tr(";;All files (*)"));
    dialog.setFileMode(QFileDialog::ExistingFile);
    dialog.setOption(QFileDialog::HideNameFilterDetails);
    return ask(dialog);
}

QString askForFolder(QWidget* parent, const QString& title) {
    QFileDialog dialog(parent, title, lastFolder());
    dialog.setFileMode(QFileDialog::Directory);
    return ask(dialog);
}

bool askToReplace(QWidget* parent, const QString& title, const QString& path) {
    QMessageBox question(QMessageBox::Warning, title,
                         QObject::tr("%1 exists. Replace it?").arg(QFileInfo(path).fileName()),
                         QMessageBox::Yes | QMessageBox::No, parent);
    question.setTextFormat(Qt::PlainText);
    question.setDefaultButton(QMessageBox::No);
    return question.exec() == QMessageBox::Yes;
}

/// The desktops' own dialogs add a default suffix only after they have looked whether the file exists, so it
/// is added here.
QString askToSave(QWidget* parent, const QString& title, const QString& suggestion, const QString& filter) {
    for (QString name = suggestion;;) {
        QFileDialog dialog(parent, title, lastFolder(), filter);
        dialog.setAcceptMode(QFileDialog::AcceptSave);
        const QString usual = extensionOf(name).toLower();
        for (const QString& each : dialog.nameFilters()) {
            if (extensionsIn(each).contains(usual))
                dialog.selectNameFilter(each);
        }
        dialog.selectFile(name);
        QString path = ask(dialog);
        if (path.isEmpty() || !extensionOf(path).isEmpty())
            return path;
        const QStringList offered = extensionsIn(dialog.selectedNameFilter());
        path.chop(path.endsWith('.') ? 1 : 0);
        path += offered.contains(usual) ? usual : offered.value(0, usual);
        if (!QFileInfo::exists(path) || askToReplace(parent, title, path))
            return path;
        name = QFileInfo(path).fileName();
    }
}

QString askToSaveImage(QWidget* parent, const QString& title, const QString& suggestion) {
    QStringList filters;
    for (const FileFormat& format : fileFormats()) {
        if (format.writable)
            filters << QString("%1 (%2)").arg(qt(format.name), patternsOf(format));
    }
    return askToSave(parent, title, suggestion, filters.join(";;"));
}

QStringList recentFiles() {
    return QSettings().value(recentKey).toStringList();
}

void addRecentFile(const QString& path) {
    QStringList paths = recentFiles();
    paths.removeAll(path);
    paths.prepend(path);
    QSettings().setValue(recentKey, paths.mid(0, 10));
    rememberFolderOf(path);
}

void clearRecentFiles() {
    QSettings().remove(recentKey);
}

} // namespace lacuna::ui
