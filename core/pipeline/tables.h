#pragma once

#include <lacuna/solvers/solver_spec.h>

// Tables are data, and not pictures: their rows and columns come in no order, and may have different units.

namespace lacuna {

/// Whether it was read from a table, and does not hold the pixels of a picture.
bool isTable(const Image& image);

/// The id of the solver for a user who has chosen none: a whole-matrix solver for a table.
std::string usualSolverFor(const Image& image);

/// The rows and columns that have no value. It is empty if there are none.
Mask emptyLines(const Image& table);

/// Whether a whole-matrix solver gets the table's columns standardised.
bool scalesDiffer(const Image& table, const Mask& missing);

/// The solver's `solve` for a table. Columns that are never negative stay so.
Solution solveTable(const SolverSpec& solver, const InverseProblem& problem, const Parameters& parameters,
                    const RunObserver& observer, const std::stop_token& stop);

} // namespace lacuna
