#pragma once

#include <cstdint>

namespace lacuna {

/// SplitMix64 with distributions of its own, so that a seed means the same numbers with any standard library.
class Random {
public:
    /// Different streams of one seed are independent.
    explicit Random(std::uint64_t seed, std::uint64_t stream = 0);

    std::uint64_t bits();
    /// Uniform on [0, 1).
    double uniform();
    /// Uniform on [low, high).
    double uniform(double low, double high);
    /// Uniform on the integers 0 to count - 1.
    std::uint64_t below(std::uint64_t count);
    /// Standard normal.
    double normal();

private:
    std::uint64_t state_;
};

} // namespace lacuna
