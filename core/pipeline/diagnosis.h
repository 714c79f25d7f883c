#pragma once

#include <lacuna/pipeline/restore_parts.h>

// What is wrong with the known pixels of a part that is to be denoised.

namespace lacuna {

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
    std::vector<std::string> notes;
};

Diagnosis diagnose(const Part& part, const Method& method, const std::stop_token& stop);

/// The estimate for a whole scene, unless the method has a pooled one.
NoiseLevel noiseOf(const Scene& scene, const Method& method, const std::stop_token& stop);

/// A volume's model, in the axes of one of its slices.
NoiseLevel noiseOfSlice(const NoiseLevel& noise, const Image& volume, Axis axis, int index);

/// Whether it is a picture of 8 bits, or a colour one of 16, from a format for pictures. Anything else may be
/// a measurement, whose values no network may supply.
bool isPhotograph(const Scene& scene);

} // namespace lacuna
