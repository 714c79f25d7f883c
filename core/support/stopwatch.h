#pragma once

#include <chrono>

namespace lacuna {

/// Runs from its construction.
class Stopwatch {
public:
    double seconds() const { return offset_ + std::chrono::duration<double>(Clock::now() - start_).count(); }

    /// Goes on from an earlier reading, leaving out the time since.
    void resumeFrom(double seconds) {
        offset_ = seconds;
        start_ = Clock::now();
    }

private:
    using Clock = std::chrono::steady_clock;

    Clock::time_point start_ = Clock::now();
    double offset_ = 0;
};

} // namespace lacuna
