#pragma once

#include "ui/plots/chart.h"

#include <lacuna/solvers/solver_spec.h>

// How a solver's lower bounds are drawn and put into words.

namespace lacuna::ui {

/// The entry of the record's bound with this index. Its remark is the bound's standing.
LegendEntry boundEntry(const IterationRecord& record, std::size_t index);

/// A rule and an entry of the key for `all` the bounds, or else for the main one and the first two. The band
/// under the main bound is shaded if that is guaranteed, and otherwise hatched.
void addBounds(Chart& chart, const IterationRecord& record, bool all);

/// The main bound's value, how many singular values lie under it, and why it is or is not guaranteed.
QString boundVerdict(const IterationRecord& record);

/// A line for each bound: its standing, its value and its note.
QString describeBounds(const IterationRecord& record);

/// An entry's name with its remark.
QString fullName(const LegendEntry& entry);

} // namespace lacuna::ui
