#include <lacuna/patches/groups/group_weight.h>

#include <lacuna/patches/kernels/kernels.h>

#include <cmath>
#include <numbers>
#include <numeric>

namespace lacuna::patches {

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
    count_ = static_cast<int>(group.offsets.size());
    const int rows = count_ * tile.channels();
    patches_.resize(rows * width_);
    scratch_.resize(std::max(rows, order_) * width_);
    weights_.resize(rows);
    covariance_.resize(order_ * width_);
    for (int channel = 0; channel < tile.channels(); ++channel) {
        float* const patches = &patches_[channel * count_ * width_];
        kernels.gather(tile.estimate(channel), {group.offsets.data(), count_, shape}, patches, width_);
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

double GroupWeigher::resolvent(double shift, double factor, float* matrix) const {
    const auto scale = static_cast<float>(1 / factor);
    std::ranges::transform(covariance_, matrix, [scale](float value) { return scale * value; });
    for (int i = 0; i < order_; ++i)
        matrix[i * width_ + i] += static_cast<float>(shift / factor);
    return fastestKernels().invert(matrix, order_, width_) + order_ * std::log(factor);
}

/// Writes factor (I + C / shift)^-power, from x^-a = sin(aπ)/π ∫ t^-a / (x + t) dt by the trapezoid rule in
/// log t. The nodes far below the spectrum add up to a multiple of 1/x, and those far above it to a constant.
/// This is within 1% of the power, at a tenth of the cost of an eigendecomposition.
void GroupWeigher::fractionalPower(double shift, double power, double factor, float* matrix) {
    constexpr double step = 2.5;
    const double common = factor * std::sin(power * std::numbers::pi) / std::numbers::pi * step;
    double node = std::exp(-step);
    resolvent(shift, common * shift * std::pow(node, 1 - power) / std::expm1(step * (1 - power)), matrix);
    for (; node < 20 * (1 + trace_ / shift); node *= std::exp(step)) {
        resolvent(shift * (1 + node), common * shift * std::pow(node, 1 - power), scratch_.data());
        std::transform(matrix, matrix + order_ * width_, scratch_.begin(), matrix, std::plus());
    }
    const auto constant = static_cast<float>(common * std::pow(node, -power) / -std::expm1(-step * power));
    for (int i = 0; i < order_; ++i)
        matrix[i * width_ + i] += constant;
}

double GroupWeigher::weigh(const Grouping& grouping, float* matrix) {
    constexpr double usualVariance = 0.003;
    const double contrast = grouping.followsContrast ? (trace_ / order_ + 1e-5) / usualVariance : 1;
    // Single precision cannot invert a matrix whose condition number is much above 1e5.
    const double shift =
        std::max(grouping.smoothing * grouping.smoothing * std::pow(contrast, 0.25), 4e-6 * trace_);
    // Without this gain, a calm group beside an edge would outvote the groups that know the edge.
    const double gain = std::pow(contrast, 0.3);
    if (grouping.logarithmic())
        return resolvent(shift, gain, matrix) / order_;

    fractionalPower(shift, 1 - grouping.p / 2.0, gain / shift, matrix);
    double trace = std::inner_product(covariance_.begin(), covariance_.end(), matrix, 0.0);
    for (int i = 0; i < order_; ++i)
        trace += shift * matrix[i * width_ + i];
    return trace / gain * std::pow(shift, grouping.p / 2.0) / order_;
}

} // namespace lacuna::patches
