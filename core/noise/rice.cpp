#include <lacuna/noise/rice.h>

#include <algorithm>
#include <cmath>
#include <vector>

namespace lacuna {
namespace {

/// From here on, the first terms of the expansions in 1 / signal² are right to six digits.
constexpr double far = 20;
constexpr int stepsInUnit = 32;

/// The variance at evenly spaced means from riceFloor on. The mean square is signal² + 2.
std::vector<double> varianceTable() {
    constexpr int refinements = 8;
    std::vector<double> table{2 - riceFloor * riceFloor};
    while (static_cast<double>(table.size()) < far * stepsInUnit) {
        const double mean = riceFloor + static_cast<double>(table.size()) / stepsInUnit;
        // The mean is nearly linear in the signal's square, so that this settles in a few steps.
        double square = mean * mean - 2 + table.back();
        for (int step = 0; step < refinements; ++step)
            square += mean * mean - std::pow(riceMean(std::sqrt(square)), 2);
        table.push_back(square + 2 - mean * mean);
    }
    return table;
}

} // namespace

double riceMean(double signal) {
    if (signal > far)
        return signal + 1 / (2 * signal) + 1 / (8 * signal * signal * signal);
    const double x = signal * signal / 4;
    return riceFloor * std::exp(-x) *
           ((1 + 2 * x) * std::cyl_bessel_i(0, x) + 2 * x * std::cyl_bessel_i(1, x));
}

double riceVariance(double mean) {
    static const std::vector<double> table = varianceTable();
    if (!(mean < far))
        return 1 - 1 / (2 * mean * mean);
    const double place = std::max(mean - riceFloor, 0.0) * stepsInUnit;
    const auto below = static_cast<std::size_t>(place);
    return std::lerp(table[below], table[below + 1], place - static_cast<double>(below));
}

double riceSignal(double mean) {
    return mean > riceFloor ? std::sqrt(std::max(mean * mean - 2 + riceVariance(mean), 0.0)) : 0;
}

} // namespace lacuna
