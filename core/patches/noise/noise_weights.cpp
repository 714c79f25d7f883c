#include <lacuna/patches/noise/noise_weights.h>

#include <cmath>
#include <numbers>

namespace lacuna::patches {
namespace {

/// The outliers' deviation is at least this many times the noise's.
constexpr int leastSeparation = 4;

/// Whether a sample stands out from the known ones around it. One that has two neighbours like itself may lie
/// on a thin line, and gets the benefit of the doubt.
bool standsOut(const Field& field, Voxel at, int channel, float sigma) {
    // Samples are alike within this many deviations, and this much more on the field's scale.
    constexpr int alikeDeviations = 3;
    constexpr float alikeMargin = 0.05F;
    constexpr int enoughAlike = 2;
    const float tolerance = alikeDeviations * sigma + alikeMargin;
    const float sample = field.data(at, channel);
    // The sample itself is among those that are counted.
    int known = -1;
    int alike = -1;
    forVoxels(boxAt(at).grown(cube(1)).within(field.bounds()), [&](Voxel near) {
        const int counts = 1 - field.missing(near);
        known += counts;
        alike += std::abs(field.data(near, channel) - sample) < tolerance ? counts : 0;
    });
    return alike < std::min(enoughAlike, known / 2);
}

float normalDensity(float z) {
    return std::exp(-z * z / 2) * (std::numbers::inv_sqrtpi_v<float> / std::numbers::sqrt2_v<float>);
}

float normalTail(float z) {
    return std::erfc(z / std::numbers::sqrt2_v<float>) / 2;
}

/// The mean of a standard normal value that is known to exceed z.
float meanBeyond(float z) {
    // Beyond this, the first terms of the expansion in 1 / z stand in.
    constexpr int farTail = 8;
    return z > farTail ? z + 1 / z : normalDensity(z) / normalTail(z);
}

float precision(double deviation) {
    return static_cast<float>(1 / (deviation * deviation));
}

} // namespace

NoiseWeights::Tally& NoiseWeights::Tally::operator+=(const Tally& other) {
    return *this = {samples + other.samples, outliers + other.outliers,
                    outlierSquares + other.outlierSquares};
}

NoiseWeights::NoiseWeights(const NoiseLevel& noise, const Saturation& saturation)
    : noise_(noise), saturation_(saturation) {
    // The bounds of the deviations, on the field's scale.
    constexpr double leastSigma = 1e-4;
    constexpr double mostSigma = 1e3;
    constexpr double mostOutlierSigma = 1e6;
    noise_.sigma = std::clamp(noise.sigma, leastSigma, mostSigma);
    if (seeksOutliers())
        noise_.outlierSigma =
            std::clamp(noise.outlierSigma, leastSeparation * noise_.sigma, mostOutlierSigma);
}

Mask NoiseWeights::start(Field& field, const std::stop_token& stop) const {
    field.data = field.estimate.copy(stop);
    field.inverseVariance = Channels(field.estimate.extent(), field.channels());
    Mask unreliable = field.missing;
    const auto startRow = [&](Voxel row) {
        for (int channel = 0; channel < field.channels(); ++channel) {
            for (Voxel at = row; at.x < field.missing.width(); ++at.x) {
                if (field.missing(at) != 0)
                    continue;
                const bool suspect =
                    seeksOutliers() && standsOut(field, at, channel, static_cast<float>(noise_.sigma));
                field.inverseVariance(at, channel) = precision(suspect ? noise_.outlierSigma : noise_.sigma);
                unreliable(at) |= suspect ? 1 : 0;
            }
        }
    };
    shareRows(field.bounds(), startRow, stop);
    return unreliable;
}

float unclipped(float sample, float estimate, float sigma, const Saturation& saturation) {
    const float side = saturation.side(sample);
    if (side == 0)
        return sample;
    const float seen = saturation.clamp(sample);
    const float z = side * (seen - saturation.clamp(estimate)) / sigma;
    return seen + side * sigma * std::max(meanBeyond(z) - z, 0.0F);
}

float NoiseWeights::judge(float sample, float predicted, float variance, float smoothing,
                          Tally& tally) const {
    // What the prediction's variance counts for, above ε² and up to it.
    constexpr float weightAbove = 1.4F;
    constexpr float weightBelow = 0.1F;
    // The highest rate of surprises, and how many times the usual spread they have.
    constexpr float mostSurprises = 0.05F;
    constexpr int surpriseSpread = 6;
    // A sample that is wholly in doubt gets this share of the prediction's variance added to its own.
    constexpr float doubtShare = 0.5F;
    const auto inlierVariance = static_cast<float>(noise_.sigma * noise_.sigma);
    const auto rate = static_cast<float>(noise_.outlierRate);
    const float side = saturation_.side(sample);
    const float residual = saturation_.clamp(sample) - saturation_.clamp(predicted);
    const auto likelihood = [&](float deviation) {
        return side != 0 ? normalTail(side * residual / deviation)
                         : normalDensity(residual / deviation) / deviation;
    };

    // Up to ε², the prediction's variance is the smoothing's and says little about the picture.
    const float floor = smoothing * smoothing;
    const float spread =
        weightAbove * std::max(variance - floor, 0.0F) + weightBelow * std::min(variance, floor);
    const float wide = std::sqrt(static_cast<float>(noise_.outlierSigma * noise_.outlierSigma) + spread);
    // Fine detail is now and then predicted much worse than the variance says. Were that thought more
    // common than outliers, it would excuse them.
    const float surprises = std::min(mostSurprises, rate);
    const float inlier =
        (1 - rate) * ((1 - surprises) * likelihood(std::sqrt(inlierVariance + spread)) +
                      surprises * likelihood(std::sqrt(inlierVariance + surpriseSpread * spread)));
    const float doubt = 1 - inlier / (inlier + rate * likelihood(wide) + 1e-30F);

    const float z = side * residual / wide;
    const float squared = side != 0 ? wide * wide * (1 + z * meanBeyond(z)) : residual * residual;
    // The outlier's expected square. While predictions are vague, that stays near what it was: the residuals
    // themselves would shrink it until no sample seemed an outlier.
    const float share = 1 - spread / (wide * wide);
    tally += {1, doubt, doubt * share * (share * squared + spread)};
    return (1 - doubt) / (inlierVariance + doubtShare * doubt * variance) + precision(wide);
}

void NoiseWeights::update(Field& field, const Tile& tile, const Box& core, const Prediction& prediction,
                          float smoothing) {
    const Voxel sides = core.sides();
    std::vector<Tally> rows(sides.y * sides.z);
    shareRows(core, [&](Voxel row) {
        Tally tally;
        for (int channel = 0; channel < field.channels(); ++channel) {
            for (Voxel at = row; at.x < core.high.x; ++at.x) {
                if (field.missing(at) != 0)
                    continue;
                float& sample = field.data(at, channel);
                sample = unclipped(sample, field.estimate(at, channel), static_cast<float>(noise_.sigma),
                                   saturation_);
                const int i = tile.offsetOf(at, channel);
                if (seeksOutliers())
                    field.inverseVariance(at, channel) =
                        judge(sample, prediction.value[i], prediction.variance[i], smoothing, tally);
            }
        }
        rows[(row.z - core.low.z) * sides.y + row.y - core.low.y] = tally;
    });
    for (const Tally& row : rows)
        tally_ += row;
}

void NoiseWeights::refit() {
    constexpr double mostRate = 0.5;
    if (tally_.outliers >= 1) {
        noise_.outlierRate = std::min(tally_.outliers / tally_.samples, mostRate);
        noise_.outlierSigma =
            std::max(std::sqrt(tally_.outlierSquares / tally_.outliers), leastSeparation * noise_.sigma);
    }
    tally_ = {};
}

Mask NoiseWeights::outliers(const Field& field) const {
    // A sample is an outlier if it has less than this share of an inlier's inverse variance.
    constexpr float leastPrecision = 0.3F;
    Mask found(field.missing.extent());
    const float even = leastPrecision * precision(noise_.sigma);
    for (int channel = 0; channel < field.channels(); ++channel) {
        const float* const inverseVariance = &field.inverseVariance({}, channel);
        for (std::size_t i = 0; i < found.size(); ++i)
            found[i] |= field.missing[i] == 0 && inverseVariance[i] < even ? 1 : 0;
    }
    return found;
}

} // namespace lacuna::patches
