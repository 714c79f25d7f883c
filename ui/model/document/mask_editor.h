#pragma once

#include "ui/model/document/document.h"
#include "ui/model/running/job_queue.h"

namespace lacuna::ui {

/// Carries out edits of the document's masks in the order given. One that would hold up the window runs in
/// the background, and those after it wait their turn.
class MaskEditor : public QObject {
    Q_OBJECT

public:
    struct Edit {
        MaskStep step;
        /// Of the whole mask. It may run on another thread.
        MaskEdit change;
        /// Whether its time grows with the image.
        bool heavy = false;
        /// What to say if it changes nothing.
        QString idleNote;
    };

    explicit MaskEditor(Document& document);

    void submit(Edit edit);
    bool busy() const { return !queue_.empty(); }
    /// That of the last edit that was submitted.
    int latestSeries() const { return latestSeries_; }

signals:
    void noted(const QString& note);
    void failed(const QString& reason);
    /// An edit began or ended in the background.
    void busyChanged();

private:
    void advance();
    void finish(MaskChange change);
    void abandon();

    Document& document_;
    std::deque<Edit> queue_;
    bool running_ = false;
    int latestSeries_ = 0;
    JobQueue jobs_;
};

} // namespace lacuna::ui
