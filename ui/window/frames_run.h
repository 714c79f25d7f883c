#pragma once

#include "ui/window/writer.h"

#include <lacuna/support/stopwatch.h>

class QProgressDialog;

namespace lacuna::ui {

/// Restores every frame of 4-D data with the present mask and settings, into a file.
class FramesRun : public QObject {
public:
    FramesRun(const Workbench& bench, Writer& writer);

    bool busy() const { return jobs_.busy(); }

private:
    void start();
    void showProgress(int frame, int frames, double share);
    void end();

    Workbench bench_;
    Writer& writer_;
    QProgressDialog* progress_ = nullptr;
    Stopwatch clock_;
    JobQueue jobs_;
};

} // namespace lacuna::ui
