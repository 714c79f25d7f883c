#include "ui/window/project_keeper.h"

#include "ui/model/file_names.h"
#include "ui/model/project_file.h"
#include "ui/window/file_dialogs.h"

#include <QDateTime>
#include <QFileInfo>
#include <QLocale>
#include <QMessageBox>
#include <QPushButton>

namespace lacuna::ui {
namespace {

struct Question {
    QString title;
    QString text;
    QString detail;
    QString accept;
    QString postpone;
};

/// Returns Save for the accepting answer, Discard or Cancel.
int ask(QWidget* parent, const Question& question) {
    QMessageBox box(QMessageBox::NoIcon, question.title, question.text,
                    QMessageBox::Save | QMessageBox::Discard | QMessageBox::Cancel, parent);
    box.setTextFormat(Qt::PlainText);
    box.setInformativeText(question.detail);
    box.button(QMessageBox::Save)->setText(question.accept);
    box.button(QMessageBox::Discard)->setText(QObject::tr("&Discard"));
    box.button(QMessageBox::Cancel)->setText(question.postpone);
    box.setDefaultButton(QMessageBox::Save);
    return box.exec();
}

} // namespace

ProjectKeeper::ProjectKeeper(const Workbench& bench, Writer& writer)
    : bench_(bench), writer_(writer), recovery_(bench.document) {
    bench.on(bench.actions.saveProject, this, [this] { save(false); });
    bench.on(bench.actions.saveProjectAs, this, [this] { save(true); });
    connect(&recovery_, &Recovery::failed, &bench.banner, &Banner::showError);
}

bool ProjectKeeper::save(bool askForName) {
    Document& document = bench_.document;
    const Work work = document.work();
    const unsigned revision = document.revision();
    QString path = document.projectPath();
    if (askForName || path.isEmpty())
        path = askToSave(bench_.canvas.window(), tr("Save Project"), stemOf(work.source) + projectSuffix,
                         tr("Lacuna projects (*%1)").arg(projectSuffix));
    if (path.isEmpty())
        return false;
    const auto write = [path, work] {
        saveProject(path, work);
        return Notes();
    };
    writer_.write(path, write, [&document, path, revision] {
        document.markSaved(path, revision);
        addRecentFile(path);
    });
    return true;
}

bool ProjectKeeper::mayDiscard(std::function<void()> retry) {
    if (!writer_.busy()) {
        if (!bench_.document.isModified())
            return true;
        const QString name = bench_.document.work().source.name();
        QString detail =
            tr("A project keeps the mask, the settings and the pinned runs, so that you can go on later.");
        if (bench_.session.outcome())
            detail += tr(" The restored image is saved with Save Result.");
        const int answer = ask(bench_.canvas.window(),
                               {tr("Unsaved Work"), tr("Save your work on %1 as a project?").arg(name),
                                detail, tr("&Save Project"), tr("Cancel")});
        if (answer != QMessageBox::Save || !save(false))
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
