#include <lacuna/solvers/matrix/thresholds.h>

#include <algorithm>
#include <cmath>

namespace lacuna {
namespace {

/// A relative difference up to this is taken for rounding.
constexpr double roundingShare = 1e-12;

} // namespace

// At the threshold the minimiser jumps from zero to (2 weight (1 - p))^(1 / (2 - p)).
LpPenalty LpPenalty::withThreshold(double threshold, double p) {
    const double jump = threshold * 2 * (1 - p) / (2 - p);
    return {std::pow(jump, 2 - p) / (2 * (1 - p)), p};
}

double LpPenalty::threshold() const {
    return std::pow(2 * weight * (1 - p), 1 / (2 - p)) * (2 - p) / (2 * (1 - p));
}

double LpPenalty::inflection() const {
    return std::pow(weight * p * (1 - p), 1 / (2 - p));
}

double LpPenalty::minimiser(double value) const {
    // Newton's method ends after this many steps, or at a step under this share of x.
    constexpr int mostSteps = 50;
    constexpr double precision = 1e-15;
    if (value <= threshold())
        return 0;
    // The derivative is convex and, past the jump, rising, so Newton's steps from the right never overshoot.
    double x = value;
    for (int step = 0; step < mostSteps; ++step) {
        const double slope = weight * p * std::pow(x, p - 1);
        const double move = (x - value + slope) / (1 - (1 - p) * slope / x);
        x -= move;
        if (move <= precision * x)
            break;
    }
    return x;
}

double Tl1Penalty::threshold() const {
    return jump() > 0 ? jump() + a / 2 : weight * (a + 1) / a;
}

double Tl1Penalty::jump() const {
    const double size = std::sqrt(2 * weight * (a + 1)) - a;
    // At the critical weight, which TS1-s2 always uses, the difference is rounding alone.
    return size > roundingShare * a ? size : 0;
}

double Tl1Penalty::pastThreshold(double value) const {
    // (2.15) with 1 - cos(2t) = 2 sin(t)^2 on both sides, which keeps the digits of a small shrinkage.
    const double sum = a + value;
    const double sine = std::sqrt(std::min(1.0, 6.75 * (weight / sum) * (a / sum) * ((a + 1) / sum)));
    const double third = std::sin(std::asin(sine) / 3);
    return std::max(0.0, value - 4 * sum * third * third / 3);
}

double Tl1Penalty::minimiser(double value) const {
    // TS1-s1 puts a singular value on the threshold itself, where rounding must not decide.
    const bool kept = jump() > 0 ? value >= threshold() * (1 - roundingShare) : value > threshold();
    return kept ? pastThreshold(value) : 0;
}

} // namespace lacuna
