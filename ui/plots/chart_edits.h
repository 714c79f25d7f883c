#pragma once

#include "ui/plots/chart.h"

#include <QSet>

namespace lacuna::ui {

/// The names of the entries of a key whose curves the user has hidden.
using HiddenEntries = QSet<QString>;

void toggle(HiddenEntries& hidden, const QString& name);

/// Those of the entries that stand for something that the chart draws.
Legend drawnEntries(Legend key, const Chart& chart);

/// The chart without those curves and rules. Their entries stay in its key, marked as hidden.
Chart without(Chart chart, const HiddenEntries& hidden);

/// Turns the guides that lie far from the data into arrows, so that the axes fit the data.
Chart fitToData(Chart chart);

} // namespace lacuna::ui
