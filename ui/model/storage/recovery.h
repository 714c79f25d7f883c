#pragma once

#include "ui/model/document/document.h"
#include "ui/model/running/job_queue.h"

#include <QLockFile>

namespace lacuna::ui {

/// Keeps a copy of unsaved work in the user's data folder, until it is saved or this object is destroyed.
/// A copy that outlives its process is what a crash left behind.
class Recovery : public QObject {
    Q_OBJECT

public:
    explicit Recovery(Document& document);
    ~Recovery() override;

    /// The newest project file that no running window looks after, or nothing.
    static QString findAbandoned();
    /// Takes over an abandoned file whose work is now the document's.
    void adopt(const QString& path);

signals:
    void failed(const QString& reason);

private:
    void write();

    Document& document_;
    QString path_;
    QLockFile lock_;
    QTimer delay_;
    bool warned_ = false;
    std::optional<JobQueue> writer_;
};

} // namespace lacuna::ui
