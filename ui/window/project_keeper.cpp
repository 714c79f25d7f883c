#include "ui/window/project_keeper.h"

#include "ui/model/storage/file_names.h"
#include "ui/model/storage/project_file.h"
#include "ui/support/text.h"
#include "ui/window/file_dialogs.h"
#include "ui/window/result_saving.h"

#include <QDateTime>
#include <QFileInfo>
#include <QLocale>
#include <QMessageBox>
#include <QPushButton>

#include <lacuna/io/sidecars.h>

namespace lacuna::ui {
namespace {

struct Question {
    QString title;
    QString text;
    QString detail;
    QString accept;
    QString postpone;
    bool offersResult = false;
    QString discard = QObject::tr("&Discard");
};

/// Returns Save for the accepting answer, Discard or Cancel; or Yes for the result, and SaveAll for both.
int ask(QWidget* parent, const Question& question) {
    QMessageBox box(QMessageBox::NoIcon, question.title, question.text,
                    QMessageBox::Save | QMessageBox::Discard | QMessageBox::Cancel, parent);
    box.setTextFormat(Qt::PlainText);
    box.setInformativeText(question.detail);
    box.button(QMessageBox::Save)->setText(question.accept);
    box.button(QMessageBox::Discard)->setText(question.discard);
    box.button(QMessageBox::Cancel)->setText(question.postpone);
    box.setDefaultButton(QMessageBox::Save);
    if (question.offersResult) {
        box.addButton(QMessageBox::SaveAll)->setText(QObject::tr("Save &Both"));
        box.addButton(QMessageBox::Yes)->setText(QObject::tr("Save &Result"));
        box.setDefaultButton(QMessageBox::Yes);
    }
    return box.exec();
}

/// Whether a run went to its end, for the present mask and settings.
bool isCurrent(const RunRecordPtr& run, const RunScheduler& scheduler) {
    return run == scheduler.finished() && run->result.summary.stopReason != StopReason::Cancelled;
}

/// A saved result holds all that the mask and the settings were for, unless they have changed since or belong
/// to a project.
void endWork(Document& document, unsigned revision) {
    if (document.projectPath().isEmpty() && document.revision() == revision)
        document.markSaved({}, revision);
}

} // namespace

ProjectKeeper::ProjectKeeper(const Workbench& bench, Writer& writer)
    : bench_(bench), writer_(writer), recovery_(bench.document) {
    bench.on(bench.actions.saveProject, this, [this] { save(false); });
    bench.on(bench.actions.saveProjectAs, this, [this] { save(true); });
    bench.on(bench.actions.saveResult, this, [this] { saveResult(bench_.scheduler.finishedOnView()); });
    connect(&recovery_, &Recovery::failed, &bench.banner, &Banner::showError);
}

bool ProjectKeeper::save(bool askForName) {
    Document& document = bench_.document;
    const Project project = document.project();
    const unsigned revision = document.revision();
    QString path = document.projectPath();
    if (!askForName && !writer_.busy() && document.hasChangedOnDisk()) {
        const int answer =
            ask(bench_.canvas.window(), {tr("Project Changed"),
                                         tr("%1 has changed since it was read, perhaps in another window.")
                                             .arg(QFileInfo(path).fileName()),
                                         tr("Replacing it loses those changes."), tr("Save &As…"),
                                         tr("Cancel"), false, tr("&Replace")});
        if (answer != QMessageBox::Save && answer != QMessageBox::Discard)
            return false;
        askForName = answer == QMessageBox::Save;
    }
    if (askForName || path.isEmpty())
        path = askToSave(bench_.canvas.window(), tr("Save Project"), stemOf(project.source) + projectSuffix,
                         tr("Lacuna projects (*%1)").arg(projectSuffix));
    if (path.isEmpty())
        return false;
    const auto write = [path, project] {
        saveProject(path, project);
        return Notes();
    };
    writer_.write(path, write, [&document, path, revision] {
        document.markSaved(path, revision);
        addRecentFile(path);
    });
    return true;
}

bool ProjectKeeper::saveSeries(const RunRecordPtr& finished) {
    const Project project = bench_.document.project();
    const QString path =
        askToSave(bench_.canvas.window(), tr("Save All Frames"),
                  stemOf(project.source) + "-restored" + extensionForFrames(project.source), framesFilter());
    if (path.isEmpty())
        return false;
    const auto write = [path, project, frames = finished->series->images]() mutable {
        for (std::size_t i = 0; project.saving.stripsMetadata && i < frames.size(); ++i)
            frames[i] = std::make_shared<const Image>(withChosenMetadata(*frames[i], project));
        Notes notes = writeFrames(toPath(path), frames, Overwrite::Allow);
        std::ranges::copy(copySidecars(toPath(project.source.path), toPath(path),
                                       {true, project.saving.stripsMetadata, Overwrite::Allow}),
                          std::back_inserter(notes));
        return notes;
    };
    const bool endsWork = project.pinned.empty() && isCurrent(finished, bench_.scheduler);
    writer_.write(path, write, [this, finished, endsWork, revision = bench_.document.revision()] {
        savedResult_ = finished->series->images[0];
        if (endsWork)
            endWork(bench_.document, revision);
    });
    return true;
}

bool ProjectKeeper::saveResult(const RunRecordPtr& finished) {
    if (finished && finished->series)
        return saveSeries(finished);
    Document& document = bench_.document;
    const Project project = document.project();
    const unsigned revision = document.revision();
    const ImagePtr image = finished ? finished->result.image : project.source.image;
    const Recipe recipe = finished ? finished->recipe : Recipe();
    const QString title = recipe.slice ? tr("Save Result of Slice %1").arg(*recipe.slice) : tr("Save Result");
    const QString path = askToSaveAs(bench_.canvas.window(), title, resultName(project, recipe), *image);
    if (path.isEmpty())
        return false;
    // A project that is saved next must hold the image, if this replaces its file.
    document.detachFrom(path);
    const bool isWhole = !recipe.slice && !takesOneSlice(path, *image);
    const bool upToDate = finished ? isCurrent(finished, bench_.scheduler) : countMissing(*project.mask) == 0;
    const bool endsWork = isWhole && upToDate && project.pinned.empty();
    writer_.write(
        path, [path, image, project] { return writeAsAsked(path, *image, project); },
        [this, &document, image, revision, endsWork, complete = !takesOneSlice(path, *image)] {
            if (complete)
                savedResult_ = image;
            if (endsWork)
                endWork(document, revision);
        });
    return true;
}

RunRecordPtr ProjectKeeper::unsavedRun() const {
    // A whole volume took longest to make, even if the mask has changed since.
    for (const RunRecordPtr& finished :
         {bench_.document.project().volume, bench_.scheduler.finishedOnView()}) {
        if (finished)
            return (finished->series ? finished->series->images[0] : finished->result.image) !=
                           savedResult_.lock()
                       ? finished
                       : nullptr;
    }
    return nullptr;
}

bool ProjectKeeper::hasUnsavedResult() const {
    const Project& project = bench_.document.project();
    if (project.volume || bench_.scheduler.finishedOnView())
        return unsavedRun() != nullptr;
    return project.source.inMemory && !project.source.path.isEmpty() &&
           project.source.image != savedResult_.lock();
}

int ProjectKeeper::askAndSave() {
    const RunRecordPtr finished = unsavedRun();
    const bool offersResult = hasUnsavedResult();
    const QString name = bench_.document.project().source.name();
    QString detail =
        tr("A project keeps the mask, the settings and the pinned runs, so that you can go on later.");
    if (finished && finished->recipe.slice)
        detail.prepend(tr("The result is the restored slice %1. ").arg(*finished->recipe.slice));
    else if (finished && finished->series)
        detail.prepend(tr("The result is the restored series, which no project holds. "));
    else if (finished && finished->isOfVolume() && finished != bench_.document.project().currentVolume())
        detail.prepend(tr("The result is the restored volume, from before your latest changes. "));
    else if (offersResult)
        detail.prepend(tr("The result is the restored image, for other programs. "));
    const QString text =
        offersResult ? tr("Save your work on %1?") : tr("Save your work on %1 as a project?");
    const int answer = ask(bench_.canvas.window(), {tr("Unsaved Work"), text.arg(name), detail,
                                                    tr("&Save Project"), tr("Cancel"), offersResult});
    if ((answer == QMessageBox::Yes || answer == QMessageBox::SaveAll) && !saveResult(finished))
        return QMessageBox::Cancel;
    if ((answer == QMessageBox::Save || answer == QMessageBox::SaveAll) && !save(false))
        return QMessageBox::Cancel;
    return answer;
}

bool ProjectKeeper::mayEndReview() {
    if (!bench_.proposal.hasChoices() || bench_.proposal.takenCount() == 0)
        return true;
    const int answer =
        ask(bench_.canvas.window(),
            {tr("Unfinished Review"), tr("The marks that you have reviewed are not repaired yet."),
             tr("Repair them to keep your choices."), tr("&Repair"), tr("Cancel")});
    if (answer == QMessageBox::Save)
        bench_.actions.acceptMarks->trigger();
    else if (answer == QMessageBox::Discard)
        bench_.proposal.close();
    return answer == QMessageBox::Discard;
}

bool ProjectKeeper::mayDiscard(std::function<void()> retry) {
    if (!mayEndReview())
        return false;
    if (!writer_.busy()) {
        const Document& document = bench_.document;
        // An image's own gaps are restored with no change to the work. A project or a sample gives that back,
        // but no project holds a series.
        const RunRecordPtr unsaved = unsavedRun();
        const bool onlyCopy = unsaved && !document.project().source.isSample() &&
                              (document.projectPath().isEmpty() || unsaved->series);
        if (!document.isModified() && !onlyCopy)
            return true;
        if (const int answer = askAndSave(); answer == QMessageBox::Discard || answer == QMessageBox::Cancel)
            return answer == QMessageBox::Discard;
    }
    writer_.whenDone(std::move(retry));
    return false;
}

QString ProjectKeeper::askToRecover() {
    for (QString path = Recovery::findAbandoned(); !path.isEmpty(); path = Recovery::findAbandoned()) {
        const QString time = QLocale().toString(QFileInfo(path).lastModified(), QLocale::ShortFormat);
        const int answer =
            ask(bench_.canvas.window(),
                {tr("Recover Work"), tr("Lacuna did not close properly. Recover the unsaved work?"),
                 tr("It was last changed on %1.").arg(time), tr("&Recover"), tr("Not Now")});
        if (answer == QMessageBox::Save)
            return path;
        if (answer != QMessageBox::Discard || !QFile::remove(path))
            break;
    }
    return {};
}

} // namespace lacuna::ui
