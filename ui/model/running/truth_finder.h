#pragma once

#include "ui/model/running/job_queue.h"

#include <lacuna/pipeline/scene.h>

namespace lacuna::ui {

/// Finds the true spectrum of a scene off the GUI thread, and keeps it while the scene stays.
class TruthFinder : public QObject {
    Q_OBJECT

public:
    void setScene(const Scene& scene);
    /// Empty until it is found, and for a scene that has no reference or is too large to decompose in
    /// moments.
    const std::vector<double>& spectrum() const { return spectrum_; }

signals:
    void found();

private:
    std::weak_ptr<const Image> damaged_;
    std::vector<double> spectrum_;
    JobQueue jobs_;
};

} // namespace lacuna::ui
