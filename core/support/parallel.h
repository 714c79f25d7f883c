#pragma once

#include <cstddef>
#include <functional>

namespace lacuna {

/// How many threads work on a parallelFor, the caller included. It starts as the number of usable cores.
int threadCount();

/// Sets threadCount(); 0 goes back to the number of usable cores.
void setThreadCount(int count);

/// Turns OpenCV's own threads off for the whole process. They would not heed threadCount(), and would cut a
/// network's sums by their number. setThreadCount() and the networks call it.
void useOnlyOwnThreads();

/// Calls body(0) to body(count - 1), in any order and on several threads, and waits for them all.
/// A call from inside a body runs on that body's thread alone. If a body throws, the rest are skipped
/// and the first exception is thrown here. Any thread may call this at any time.
void parallelFor(std::size_t count, const std::function<void(std::size_t)>& body);

} // namespace lacuna
