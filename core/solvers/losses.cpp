#include <lacuna/solvers/recovery.h>

#include <lacuna/support/eigen.h>
#include <lacuna/support/error.h>

namespace lacuna {
namespace {

using Entries = Eigen::Map<const Eigen::ArrayXd>;
using Gradient = Eigen::Map<Eigen::ArrayXd>;

/// The l1 norm, rounded off from above within `width` of zero.
double roundedOff(std::span<const double> residual, double width, std::span<double> gradient) {
    const Entries r(residual.data(), std::ssize(residual));
    if (width == 0) {
        Gradient(gradient.data(), r.size()) = r.sign();
        return r.abs().sum();
    }
    Gradient(gradient.data(), r.size()) = (r / width).max(-1.0).min(1.0);
    return (r.abs() + (width - r.abs()).max(0.0).square() * (0.5 / width)).sum();
}

} // namespace

Loss squaredLoss(double weight) {
    if (!(weight > 0))
        throw UsageError("the weight of a squared loss must be above 0");
    return {[weight](std::span<const double> residual, double, std::span<double> gradient) {
                const Entries r(residual.data(), std::ssize(residual));
                Gradient(gradient.data(), r.size()) = 2 * weight * r;
                return weight * r.square().sum();
            },
            2 * weight};
}

Loss absoluteLoss() {
    return {roundedOff, 0, 1};
}

Loss huberLoss(double width) {
    if (!(width > 0))
        throw UsageError("the width of Huber's loss must be above 0");
    return {[width](std::span<const double> residual, double smoothing, std::span<double> gradient) {
                const double lift = width / 2 * static_cast<double>(residual.size());
                return roundedOff(residual, std::max(width, smoothing), gradient) - lift;
            },
            1 / width, 1};
}

} // namespace lacuna
