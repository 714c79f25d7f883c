#include "ui/model/storage/recovery.h"

#include "ui/model/storage/project_file.h"

#include <QDir>
#include <QUuid>

#include <utility>

namespace lacuna::ui {

Recovery::Recovery(Document& document)
    : document_(document),
      path_(dataFolder("recovery") + '/' + QUuid::createUuid().toString(QUuid::Id128) + projectSuffix),
      lock_(path_ + ".lock"), writer_(std::in_place) {
    QFile::setPermissions(QFileInfo(path_).path(), QFile::ReadOwner | QFile::WriteOwner | QFile::ExeOwner);
    delay_.setSingleShot(true);
    delay_.setInterval(1500);
    connect(&delay_, &QTimer::timeout, this, &Recovery::write);
    connect(&document, &Document::statusChanged, this, [this] {
        if (!document_.isModified())
            write();
        else if (!delay_.isActive())
            delay_.start();
    });
    connect(&*writer_, &JobQueue::failed, this, [this](const QString& reason) {
        if (!std::exchange(warned_, true))
            emit failed(tr("Unsaved work could not be backed up: %1").arg(reason));
    });
}

Recovery::~Recovery() {
    writer_.reset();
    QFile::remove(path_);
}

QString Recovery::findAbandoned() {
    const QDir folder(dataFolder("recovery"));
    for (const QFileInfo& file :
         folder.entryInfoList({QString("*") + projectSuffix}, QDir::Files, QDir::Time)) {
        QLockFile lock(file.filePath() + ".lock");
        lock.setStaleLockTime(0);
        if (lock.tryLock())
            return file.filePath();
    }
    return {};
}

void Recovery::adopt(const QString& path) {
    document_.markModified();
    lock_.tryLock();
    writer_->run([from = path, to = path_](const JobQueue::Job&) { QFile::rename(from, to); });
}

void Recovery::write() {
    if (!document_.isModified()) {
        writer_->run([path = path_](const JobQueue::Job&) { QFile::remove(path); });
    } else if (writer_->busy()) {
        delay_.start();
    } else {
        lock_.tryLock();
        writer_->run([path = path_, project = document_.project()](const JobQueue::Job&) {
            saveProject(path, project);
        });
    }
}

} // namespace lacuna::ui
