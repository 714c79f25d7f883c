#pragma once

#include "ui/panels/workbench.h"

class QLabel;
class QSlider;
class QSpinBox;

namespace lacuna::ui {

class Segments;

/// Picks a volume's plane and slice, and the frame of 4-D data. It shows only if there is something to pick.
class SliceBar : public QWidget {
    Q_OBJECT

public:
    explicit SliceBar(const Workbench& bench);

signals:
    void frameChosen(int frame);

private:
    void page(int steps);
    void refresh();

    Workbench bench_;
    Segments* plane_;
    QSlider* slider_;
    QSpinBox* number_;
    QWidget* slices_;
    QSpinBox* frame_;
    QWidget* frames_;
    /// The axis of each of the plane's buttons.
    std::array<Axis, 3> axes_ = {Axis::Z, Axis::Y, Axis::X};
};

} // namespace lacuna::ui
