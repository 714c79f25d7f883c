#pragma once

#include <lacuna/imaging/image.h>

#include <cstdint>

namespace lacuna {

/// The nearest float64 image whose channels have at most this rank. It keeps the image's valueRange().
/// Throws Error for a volume, or for samples that are not finite.
Image cutToRank(const Image& image, int rank);

enum class Factors { Gaussian, Uniform };

/// A float64 matrix L R', where L and R have `rank` columns of independent entries: standard normal, or
/// uniform on [-0.1, 0.3) as in Yu and Zhang. Throws UsageError if the extent cannot have that rank.
Image randomMatrix(const Extent& extent, int rank, Factors factors, std::uint64_t seed);
/// The same, where any two Gaussian entries in a row of a factor have this correlation, from 0 to under 1.
Image randomMatrix(const Extent& extent, int rank, Factors factors, std::uint64_t seed, double correlation);

/// The singular values of a channel's real values, largest first. Throws as cutToRank() does.
std::vector<double> singularValues(const Image& image, int channel = 0);

} // namespace lacuna
