#pragma once

#include "ui/panels/controls.h"
#include "ui/tools/mask_tool.h"

class QCheckBox;

namespace lacuna::ui {

class ParameterEditor;

/// The settings of the tool in hand, and the commands on the whole mask.
class MaskSection : public Section {
public:
    explicit MaskSection(const Workbench& bench);

private:
    ParameterEditor* sizeInHand() const;
    void scaleBrush(double factor);
    void passSettings();
    void showTool();
    void follow(Document::Change change);

    Workbench bench_;
    MaskTool tool_;
    ParameterEditor* size_;
    ParameterEditor* smartSize_;
    ParameterEditor* grow_;
    ParameterEditor* ballSize_;
    ParameterEditor* tolerance_;
    ParameterEditor* wandTolerance_;
    QWidget* extremes_;
    QWidget* clearSource_;
    QCheckBox* ball_;
    QCheckBox* everySlice_;
    QWidget* importSource_;
    bool simulating_ = false;
};

} // namespace lacuna::ui
