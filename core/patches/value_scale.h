#pragma once

#include <lacuna/imaging/noise_estimate.h>
#include <lacuna/patches/field.h>

#include <limits>

// The way between an image's real values and a field's.

namespace lacuna::patches {

/// Where the data was clipped, in a field's values. An end is infinite if it was not.
struct Saturation {
    float low = -std::numeric_limits<float>::infinity();
    float high = std::numeric_limits<float>::infinity();

    float clamp(float value) const { return std::clamp(value, low, high); }
    /// -1 for a value at or below the low end, 1 at or above the high end, and 0 between them.
    float side(float value) const { return value <= low ? -1.0F : value >= high ? 1.0F : 0.0F; }
};

class ValueScale {
public:
    /// Judges by a bounded sample of the known pixels. Stray values do not stretch the scale.
    /// With Rician `noise`, a field holds the magnitudes' means, and store() turns them into the signal.
    ValueScale(const Image& image, const Mask& missing, const std::optional<NoiseLevel>& noise = {});
    /// Judges by `area` alone. `unseen` covers that, and marks the pixels that do not count.
    ValueScale(const Image& image, const Mask& unseen, const Box& area);

    /// The real value that 0 stands for.
    double origin() const { return origin_; }
    /// The real difference that 1 stands for.
    double unit() const { return unit_; }
    const Saturation& saturation() const { return saturation_; }
    void forgetSaturation() { saturation_ = {}; }

    float toField(double value) const;
    double toReal(float value) const { return origin_ + unit_ * saturation_.clamp(value); }

    /// The pixels of `area`, with zeros for the missing ones. A cancel leaves the field incomplete.
    Field load(const Image& image, const Mask& missing, const Box& area,
               const std::stop_token& stop = {}) const;
    /// Writes the pixels that the field may have changed.
    void store(const Field& field, const Box& area, Image& image, const std::stop_token& stop = {}) const;

private:
    double origin_ = 0;
    double unit_ = 1;
    Saturation saturation_;
    /// Absent unless the noise is Rician.
    std::optional<NoiseLevel> rician_;
};

} // namespace lacuna::patches
