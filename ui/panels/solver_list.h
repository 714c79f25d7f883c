#pragma once

#include <lacuna/solvers/solver_spec.h>

#include <QString>

class QComboBox;

namespace lacuna::ui {

QString groupTitle(SolverGroup group);

/// A list of solverSpecs(), in that order, with a heading over each group. An entry's data is the solver's
/// id.
QComboBox* solverList();

} // namespace lacuna::ui
