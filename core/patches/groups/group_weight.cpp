#include <lacuna/patches/groups/group_weight.h>

#include <lacuna/patches/kernels/kernels.h>

#include <cmath>
#include <numbers>
#include <numeric>

namespace lacuna::patches {
namespace {

/// A group's contrast is its variance for each pixel over this one. The floor keeps a flat group's from being
/// 0.
constexpr double usualVariance = 0.003;
constexpr double leastVariance = 1e-5;
/// ε² grows as this power of the contrast, since the fill of a busy place is less certain.
constexpr double smoothingExponent = 0.25;
/// So does the group's weight. Otherwise a calm group beside an edge would outvote those that know the edge.
constexpr double gainExponent = 0.3;

} // namespace

int rowWidth(int order) {
    return (order + lanes - 1) / lanes * lanes;
}

void GroupWeigher::load(const Tile& tile, const Group& group, const PatchShape& shape) {
    const Kernels& kernels = fastestKernels();
    if (order_ != shape.length * shape.lines) {
        patches_.clear();
        order_ = shape.length * shape.lines;
        width_ = rowWidth(order_);
    }
    count_ = static_cast<int>(group.weights.size());
    const auto own = static_cast<int>(group.offsets.size());
    const int rows = count_ * tile.channels();
    patches_.resize(rows * width_);
    scratch_.resize(std::max(rows, order_) * width_);
    weights_.resize(rows);
    covariance_.resize(width_ * width_);
    for (int channel = 0; channel < tile.channels(); ++channel) {
        float* const patches = &patches_[channel * count_ * width_];
        kernels.gather(tile.estimate(channel), {group.offsets.data(), own, shape}, patches, width_);
        for (int row = own; row < count_; ++row) {
            const AugmentedPatch& patch = group.augmented[row - own];
            for (int i = 0; i < order_; ++i)
                patches[row * width_ + i] = patch.corner[channel * tile.planeSize() + patch.pixels[i]];
        }
        kernels.centre(patches, group.weights.data(), count_, width_);
        for (int i = 0; i < count_; ++i)
            weights_[channel * count_ + i] = group.weights[i] / static_cast<float>(tile.channels());
    }
    kernels.covariance(patches_.data(), weights_.data(), rows, order_, width_, scratch_.data(),
                       covariance_.data());
    trace_ = 0;
    for (int i = 0; i < order_; ++i)
        trace_ += covariance_[i * width_ + i];
}

double GroupWeigher::resolvent(Buffer& lower, double shift, double factor, float* matrix) const {
    for (int i = 0; i < order_; ++i)
        lower[i * width_ + i] += static_cast<float>(shift);
    return fastestKernels().invert(lower.data(), order_, width_, static_cast<float>(factor), matrix);
}

/// Writes factor (I + C / shift)^-power, from x^-a = sin(aπ)/π ∫ t^-a / (x + t) dt by the trapezoid rule in
/// log t. The nodes far below the spectrum add up to a multiple of 1/x, and those far above it to a constant.
/// This is within 1% of the power, at a tenth of the cost of an eigendecomposition.
void GroupWeigher::fractionalPower(double shift, double power, double factor, float* matrix) {
    constexpr double step = 2.5;
    const double common = factor * std::sin(power * std::numbers::pi) / std::numbers::pi * step;
    double node = std::exp(-step);
    resolvent(spare_ = covariance_, shift,
              common * shift * std::pow(node, 1 - power) / std::expm1(step * (1 - power)), matrix);
    for (; node < 20 * (1 + trace_ / shift); node *= std::exp(step)) {
        resolvent(spare_ = covariance_, shift * (1 + node), common * shift * std::pow(node, 1 - power),
                  scratch_.data());
        std::transform(matrix, matrix + order_ * width_, scratch_.begin(), matrix, std::plus());
    }
    const auto constant = static_cast<float>(common * std::pow(node, -power) / -std::expm1(-step * power));
    for (int i = 0; i < order_; ++i)
        matrix[i * width_ + i] += constant;
}

double GroupWeigher::weigh(const Grouping& grouping, float* matrix) {
    const double contrast = grouping.followsContrast ? (trace_ / order_ + leastVariance) / usualVariance : 1;
    const double shift =
        std::max(grouping.smoothing * grouping.smoothing * std::pow(contrast, smoothingExponent),
                 static_cast<double>(leastShift * trace_));
    const double gain = std::pow(contrast, gainExponent);
    if (grouping.logarithmic())
        return resolvent(covariance_, shift, gain, matrix) / order_;

    fractionalPower(shift, 1 - grouping.p / 2.0, gain / shift, matrix);
    double trace = 0;
    for (int i = 0; i < order_; ++i) {
        const float* const row = &covariance_[i * width_];
        trace += 2 * std::inner_product(row, row + i, matrix + i * width_, 0.0) +
                 (row[i] + shift) * matrix[i * width_ + i];
    }
    return trace / gain * std::pow(shift, grouping.p / 2.0) / order_;
}

} // namespace lacuna::patches
