#pragma once

#include <lacuna/pipeline/restore.h>

// For the benchmarks.

namespace lacuna::test {

/// Prints the seconds and the process's peak memory for one run, and returns the seconds.
double measure(std::string_view name, const Scene& scene, const Recipe& recipe = {});

/// The longest wait for restore() to return, over cancels after each of these milliseconds.
double slowestCancel(const Scene& scene, const Recipe& recipe,
                     const std::vector<int>& delays = {1, 10, 40, 100, 250, 600, 1500});

} // namespace lacuna::test
