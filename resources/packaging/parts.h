#pragma once

#include <string>

// The parts of the package's files that follow from the program's own tables.

namespace lacuna::packaging {

/// The commands and their options, for the manual page and for each shell's completion.
std::string manualSections();
std::string bashCases();
std::string zshCases();

} // namespace lacuna::packaging
