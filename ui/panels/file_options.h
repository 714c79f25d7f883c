#pragma once

#include "ui/panels/workbench.h"

class QCheckBox;
class QLineEdit;

namespace lacuna::ui {

/// What the file's transparency and values mean, and what of its metadata goes into saved files. Each control
/// shows only for an image that it can change.
class FileOptions : public QWidget {
public:
    explicit FileOptions(const Workbench& bench);

private:
    void follow();
    void takeRange();

    Workbench bench_;
    QCheckBox* fillsTransparent_;
    QCheckBox* keepsMetadata_;
    QCheckBox* copiesPatient_;
    QLineEdit* range_;
    QWidget* rangeRow_;
};

} // namespace lacuna::ui
