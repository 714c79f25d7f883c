#pragma once

#include "ui/panels/workbench.h"

namespace lacuna::ui {

/// Writes files off the GUI thread, in order, and tells the user how each went.
class Writer : public QObject {
public:
    explicit Writer(const Workbench& bench);

    /// Calls `job` on another thread and then, if it did not throw, `done` on this one. If `path` is the
    /// image of a project that is open, recent or beside it, the samples go into that project first.
    void write(const QString& path, std::function<Notes()> job, std::function<void()> done = {});
    void writeText(const QString& path, std::function<std::string()> text);

    bool busy() const { return jobs_.busy(); }
    /// Calls `next` once all is written. A failure drops it.
    void whenDone(std::function<void()> next) { next_ = std::move(next); }

private:
    Workbench bench_;
    std::function<void()> next_;
    JobQueue jobs_;
};

} // namespace lacuna::ui
