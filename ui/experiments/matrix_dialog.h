#pragma once

#include <lacuna/studies/sweep_plan.h>

class QWidget;

namespace lacuna::ui {

struct MatrixChoice {
    MatrixModel model;
    std::uint64_t seed = 1;
};

/// Asks for the options of `lacuna-cli generate`. Absent if the user cancels.
std::optional<MatrixChoice> askForMatrix(QWidget* parent, const MatrixChoice& suggested);

} // namespace lacuna::ui
