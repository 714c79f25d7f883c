#pragma once

#include <lacuna/pipeline/restoration.h>

#include <string>

namespace lacuna {

/// The JSON of `--report`.
std::string reportJson(const Recipe& recipe, const Restoration& restoration);

/// The same, with the names of files under keys such as "input" and "mask".
using ReportedFiles = std::vector<std::pair<std::string, std::string>>;
std::string reportJson(const Recipe& recipe, const Restoration& restoration, const ReportedFiles& files);

/// The CSV of `--trace`: a row for each iteration.
std::string traceCsv(const Trace& trace);

/// The JSON of `solvers --json`.
std::string solversJson();

} // namespace lacuna

// Programs written against 1.0 and 1.1 got this header from here.
#if __has_include(<lacuna/pipeline/restore.h>)
#include <lacuna/pipeline/restore.h>
#endif
