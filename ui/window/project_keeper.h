#pragma once

#include "ui/model/storage/recovery.h"
#include "ui/window/writer.h"

namespace lacuna::ui {

/// Saves the project and the result, and sees to it that no unsaved work is lost: to a close, another file or
/// a crash.
class ProjectKeeper : public QObject {
public:
    ProjectKeeper(const Workbench& bench, Writer& writer);

    /// Whether the work may be given up now; it asks if need be. If the work is to be saved first, the answer
    /// is no, and `retry` is called once it is safe on disk.
    bool mayDiscard(std::function<void()> retry);

    /// If a crash left work behind and the user wants it back, its project file. Otherwise nothing.
    QString askToRecover();
    /// Call it once that file's work is the document's.
    void recovered(const QString& path) { recovery_.adopt(path); }

private:
    /// Both are false if the user cancels.
    bool save(bool askForName);
    /// Without a finished run it saves the source, which may be a result that was kept.
    bool saveResult(const RunRecordPtr& finished);
    bool saveSeries(const RunRecordPtr& finished);
    /// The run whose image is most worth saving, unless that is saved. It may be null.
    RunRecordPtr unsavedRun() const;
    bool hasUnsavedResult() const;
    /// Asks what to save, and starts that. Returns the answer, or Cancel if a file dialog was.
    int askAndSave();
    bool mayEndReview();

    Workbench bench_;
    Writer& writer_;
    Recovery recovery_;
    /// Of a series, its first frame.
    std::weak_ptr<const Image> savedResult_;
};

} // namespace lacuna::ui
