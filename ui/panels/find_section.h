#pragma once

#include "ui/panels/controls.h"
#include "ui/panels/workbench.h"

namespace lacuna::ui {

class ParameterEditor;

/// The review of found damage. It shows only while there is one.
class FindSection : public Section {
public:
    explicit FindSection(const Workbench& bench);

private:
    void connectCommands();
    void click(Point pixel);
    void start();
    void accept();
    void step(int direction);
    void takeSearchFromRecipe();
    void refresh();
    void showOnCanvas();
    QString status() const;

    Workbench bench_;
    QLabel* status_;
    ParameterEditor* sensitivity_;
    ParameterEditor* size_;
    Segments* tone_;
    QToolButton* accept_;
    Proposal::State shown_ = Proposal::State::Closed;
};

} // namespace lacuna::ui
