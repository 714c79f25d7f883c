#include "ui/window/writer.h"

#include "ui/model/storage/project_file.h"
#include "ui/support/files.h"
#include "ui/support/text.h"
#include "ui/window/file_dialogs.h"

#include <QFileInfo>

namespace lacuna::ui {

Writer::Writer(const Workbench& bench) : bench_(bench) {
    connect(&jobs_, &JobQueue::failed, this, [this](const QString& reason) {
        next_ = nullptr;
        bench_.banner.showError(tr("Not saved: %1").arg(reason));
    });
    connect(&jobs_, &JobQueue::delivered, this, [this] {
        if (next_ && !busy())
            QTimer::singleShot(0, this, std::exchange(next_, nullptr));
    });
}

void Writer::write(const QString& path, std::function<Notes()> job, std::function<void()> done) {
    const QString name = QFileInfo(path).fileName();
    bench_.banner.showBusy(tr("Saving %1…").arg(name));
    QStringList projects;
    if (exists(path) && !isProjectFile(path)) {
        projects = filesBeside(path) + recentFiles() + QStringList{bench_.document.projectPath()};
        projects.removeIf(
            [](const QString& other) { return !other.endsWith(projectSuffix, Qt::CaseInsensitive); });
        projects.removeDuplicates();
    }
    jobs_.run([this, path, name, projects, job = std::move(job),
               done = std::move(done)](const JobQueue::Job& jobs) {
        for (const QString& project : projects) {
            const FileStamp before = stampOf(project);
            keepImageIn(project, path);
            jobs.deliver([this, project, before] { bench_.document.followRewrite(project, before); });
        }
        jobs.deliver([this, path, name, done, notes = job()] {
            bench_.document.detachFrom(path);
            bench_.banner.showNote((tr("Saved %1").arg(name) + '\n' + sentences(notes)).trimmed());
            if (done)
                done();
        });
    });
}

void Writer::writeText(const QString& path, std::function<std::string()> text) {
    write(path, [path, text = std::move(text)] {
        writeFile(toPath(path), text(), Overwrite::Allow);
        return Notes();
    });
}

} // namespace lacuna::ui
