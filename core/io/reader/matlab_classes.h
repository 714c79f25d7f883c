#pragma once

namespace lacuna {

/// Python's writers of version 7.3 do not end the name of a variable's class with a zero, and matio then
/// drops its last letter.
bool hasUnendedClassNames(const char* path);
/// Rewrites those names in the file.
void endClassNames(const char* path);

} // namespace lacuna
