#pragma once

#include <lacuna/pipeline/series.h>

// What is wrong with the known pixels of a part that is to be denoised.

namespace lacuna {

/// How the noise is to be found.
struct NoiseSearch {
    Denoise denoise;
    /// Absent for a solver that knows only white noise and outliers.
    std::optional<Rician> rician;
    bool isPhotograph = false;
};

/// The value of the parameter `rician`.
Rician ricianOf(const Parameters& parameters);

/// Deviations are in real values.
struct Diagnosis {
    NoiseLevel noise;
    /// The same without what has been dealt with below, which leaves the solver's part.
    NoiseLevel remaining;
    /// That of the 0-1 scale.
    double span = 1;
    /// Rare outliers and absurd samples, and those with the part's own holes. Both are empty if there are
    /// none.
    Mask strays;
    Mask holes;
    /// The image without its bands. It is empty if there are none.
    Image levelled;
    /// How many samples are absurd, and the most absurd of them.
    std::size_t absurd = 0;
    double worstAbsurd = 0;
};

Diagnosis diagnose(const Scene& part, const NoiseSearch& search, const std::stop_token& stop);

/// The estimate for a whole scene, unless the scene brings one.
NoiseLevel noiseOf(const Scene& scene, const NoiseSearch& search, const std::stop_token& stop);

/// One estimate for all frames, or a time course would jump where it changes: that of the median deviation
/// among a few. Each channel of a microscope's stack has its own, and frames take them in turn.
std::vector<NoiseLevel> pooledNoise(const Series& series, const NoiseSearch& search,
                                    const std::stop_token& stop);

/// A volume's model, in the axes of one of its slices.
NoiseLevel noiseOfSlice(const NoiseLevel& noise, const Image& volume, Axis axis, int index);

/// Whether it is a picture of 8 bits, or a colour one of 16, from a format for pictures. Anything else may be
/// a measurement, whose values no network may supply.
bool isPhotograph(const Scene& scene);

} // namespace lacuna
