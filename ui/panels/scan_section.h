#pragma once

#include "ui/panels/controls.h"
#include "ui/panels/workbench.h"

namespace lacuna::ui {

/// Lesions, lost slices and the masks of frames.
class ScanSection : public Section {
public:
    explicit ScanSection(const Workbench& bench);

    bool busy() const { return finder_.busy(); }

private:
    void follow();
    void findDropouts();

    Workbench bench_;
    QWidget* markSlice_;
    QWidget* dropouts_;
    QWidget* shared_;
    QLabel* size_;
    /// The mask that `size_` is of.
    std::weak_ptr<const Mask> measured_;
    JobQueue finder_;
};

} // namespace lacuna::ui
