#pragma once

#include "app/cli/command.h"

#include <lacuna/studies/sweep.h>

// What `generate`, `sweep` and `experiment` share.

namespace lacuna::cli {

/// --size, --rank and --factors. The first two may be `required`.
Options matrixOptions(bool required);
MatrixModel readMatrixModel(const Arguments& arguments);

/// Those of --seeds; none if it is not given.
std::vector<std::uint64_t> readSeeds(const Arguments& arguments);

/// One of the values of an option that has several, so that the option's name is put before a complaint.
Arguments single(const std::string& option, const std::string& value);

/// Throws Error with the number of failed runs and the first one's cause.
void requireNoFailure(const std::string& subject, const SweepOutcomes& outcomes);

/// Rows of cells, which are printed in aligned columns.
using TextTable = std::vector<std::vector<std::string>>;
void printTable(const TextTable& table);

} // namespace lacuna::cli
