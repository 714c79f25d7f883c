#pragma once

// The Rice distribution is that of |signal + complex Gaussian noise|, as in a magnitude image.
// All values are in units of the deviation of either part of that noise.

namespace lacuna {

/// The mean where there is no signal, √(π/2).
constexpr double riceFloor = 1.2533141373155003;

double riceMean(double signal);

/// The variance of the distribution that has this mean: 2 - π/2 at or below riceFloor, rising to 1.
double riceVariance(double mean);

/// The inverse of riceMean(), and 0 below riceFloor.
double riceSignal(double mean);

} // namespace lacuna
