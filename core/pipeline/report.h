#pragma once

#include <lacuna/pipeline/restore.h>

#include <string>

namespace lacuna {

/// The JSON of `--report`.
std::string reportJson(const Recipe& recipe, const Restoration& restoration);

/// The CSV of `--trace`: a row for each iteration.
std::string traceCsv(const Trace& trace);

/// The JSON of `solvers --json`.
std::string solversJson();

} // namespace lacuna
