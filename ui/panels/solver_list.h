#pragma once

#include <lacuna/pipeline/recipe.h>
#include <lacuna/solvers/solver_spec.h>

#include <QString>

class QComboBox;

namespace lacuna::ui {

QString groupTitle(SolverGroup group);

/// A list of solverSpecs(), in that order, with a heading over each group. An entry's data is the solver's
/// id.
QComboBox* solverList();

/// The solver's label, which says so if the variant is the published one.
QString solverName(const Recipe& recipe);

} // namespace lacuna::ui
