#pragma once

#include "ui/panels/controls.h"
#include "ui/panels/workbench.h"

class QCheckBox;

namespace lacuna::ui {

class ParameterEditor;

/// What the image is, its reference, and the window and level that it is shown with.
class ImageSection : public Section {
public:
    explicit ImageSection(const Workbench& bench);

private:
    void follow(Document::Change change);
    void buildWindowEditors(const Range& automatic, std::optional<Range> chosen);
    void dragWindow(const QPointF& shift);
    void showWindow();
    void showWorkspace();

    Workbench bench_;
    QLabel* facts_;
    QCheckBox* gray_;
    QToolButton* automatic_;
    QLabel* reference_;
    QWidget* loadReference_;
    QWidget* removeReference_;
    QWidget* display_;
    ParameterEditor* width_ = nullptr;
    ParameterEditor* level_ = nullptr;
};

} // namespace lacuna::ui
