#pragma once

#include <lacuna/imaging/noise_estimate.h>
#include <lacuna/patches/groups/prior.h>
#include <lacuna/patches/value_scale.h>

namespace lacuna::patches {

/// What a clipped sample is expected to have been, given the estimate and the deviation of the noise.
float unclipped(float sample, float estimate, float sigma, const Saturation& saturation);

/// Gives each noisy sample of one field its inverse variance. Deviations are in the field's values.
class NoiseWeights {
public:
    NoiseWeights(const NoiseLevel& noise, const Saturation& saturation);

    const NoiseLevel& noise() const { return noise_; }
    bool seeksOutliers() const { return noise_.outlierRate > 0; }

    /// Makes the field's known pixels its data, with full weight for all but those that stand out from their
    /// neighbours, and returns the pixels that the first fill should not rely on.
    Mask start(Field& field, const std::stop_token& stop) const;

    /// Within `core`, replaces each clipped sample by its expected value before clipping, and weighs each
    /// sample by its chance of being an inlier. The prediction is read only if outliers are sought.
    void update(Field& field, const Tile& tile, const Box& core, const Prediction& prediction,
                float smoothing);

    /// Fits the rate and size of the outliers to the chances found since the last call.
    void refit();

    /// The known pixels with a sample that is more likely an outlier than not.
    Mask outliers(const Field& field) const;

private:
    struct Tally {
        double samples = 0;
        double outliers = 0;
        double outlierSquares = 0;

        Tally& operator+=(const Tally& other);
    };

    float judge(float sample, float predicted, float variance, float smoothing, Tally& tally) const;

    NoiseLevel noise_;
    Saturation saturation_;
    Tally tally_;
};

} // namespace lacuna::patches
