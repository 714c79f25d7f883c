#pragma once

#include "ui/panels/workbench.h"

#include <QPushButton>

namespace lacuna::ui {

/// Takes a paper's solver on to where its bound is guaranteed, and says what that has cost. Where the penalty
/// breaks the bound's condition, it first sets one that meets it. A second click takes all that back.
class BoundButton : public QPushButton {
public:
    explicit BoundButton(const Workbench& bench);

private:
    void toggleLimit();
    void showState();
    void tellCost();

    Workbench bench_;
    /// The result before the click, and the recipe after it.
    RunRecordPtr before_;
    Recipe asked_;
    bool told_ = false;
};

} // namespace lacuna::ui
