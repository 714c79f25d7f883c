#pragma once

#include <lacuna/pipeline/known_rank.h>
#include <lacuna/solvers/solver_spec.h>

#include <cstdint>

namespace lacuna::test {

using OnIteration = std::function<void(const IterationRecord&, const CurrentImage&)>;

/// A matrix completion problem with its answer.
struct Completion {
    Image truth;
    /// The truth plus any noise. It is NaN where it is missing.
    Image data;
    Mask missing;
    std::optional<NoiseLevel> noise;
};

/// Exactly `ratio` of the entries of a gray image, chosen uniformly.
Completion sampled(const Image& truth, double ratio, std::uint64_t seed = 1);

/// The papers' usual problem: a square product of two standard normal factors, sampled.
Completion gaussianProblem(int size, int rank, double ratio, std::uint64_t seed = 1);

/// Section 4.1 of Yu and Zhang: uniform factors of rank 30, 80% known, and a fifth of those outliers.
/// The noise is the estimate that `--denoise auto` would make.
Completion outlierProblem(int size, std::uint64_t seed = 1);

/// Adds Gaussian noise whose Frobenius norm is `sigma` times the truth's. The solver is not told.
Completion withRelativeNoise(Completion problem, double sigma, std::uint64_t seed = 1);

/// A gray picture from a file, as float64 in 0 to 1.
Image readUnitPicture(const std::string& path);

Solution complete(const Completion& problem, std::string_view id, const ParameterValues& values = {},
                  const OnIteration& onIteration = {}, const std::stop_token& stop = {});

} // namespace lacuna::test
