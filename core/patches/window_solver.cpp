#include <lacuna/patches/window_solver.h>

#include <lacuna/patches/regions.h>

#include <cmath>

namespace lacuna::patches {
namespace {

/// The sum of term(i), in single precision within short runs and double precision across them.
template <class Term>
double sumOf(std::size_t count, Term term) {
    constexpr std::size_t run = 1024;
    double total = 0;
    for (std::size_t first = 0; first < count; first += run) {
        const std::size_t end = std::min(count, first + run);
        float sum = 0;
#pragma omp simd reduction(+ : sum)
        for (std::size_t i = first; i < end; ++i)
            sum += term(i);
        total += sum;
    }
    return total;
}

/// How much less a picture varies in hue than in brightness, as a ratio of variances.
constexpr float hueStiffness = 8;

/// Couples three noisy channels, so that each is also judged by the other two. Exact channels that share a
/// mask gain nothing from it.
void stiffenHue(const Window& window, Buffer& gradient) {
    if (window.channels() != 3 || !window.noisy())
        return;
    const int size = window.planeSize();
    for (int i = 0; i < size; ++i) {
        const float mean = (gradient[i] + gradient[size + i] + gradient[2 * size + i]) / 3;
        for (int channel = 0; channel < 3; ++channel)
            gradient[channel * size + i] = mean + hueStiffness * (gradient[channel * size + i] - mean);
    }
}

/// What stiffenHue does to the diagonal.
float diagonalGain(const Window& window) {
    return window.channels() == 3 && window.noisy() ? (1 + 2 * hueStiffness) / 3 : 1;
}

/// The side of a tile whose weight matrices take about 100 MB.
int tileSide(const Round& round) {
    double bytesPerPixel = 0;
    for (const Grouping& grouping : round.groupings)
        bytesPerPixel += sizeof(float) * std::pow(grouping.patchSize, 4) / std::pow(grouping.spacing, 2);
    return std::clamp(static_cast<int>(std::sqrt(1e8 / bytesPerPixel)), 96, 640);
}

} // namespace

void WindowSolver::setUp(const Field& field, float dataWeight) {
    const Buffer& estimate = window_.estimate();
    residual_ = prior_.gradient();
    stiffenHue(window_, residual_);
    if (field.noisy()) {
        window_.copyIn(field.data, data_);
        window_.copyIn(field.trust, dataWeight_);
    } else {
        data_.assign(estimate.size(), 0);
        dataWeight_.assign(estimate.size(), 0);
    }
    preconditioner_.resize(estimate.size());
    const float gain = diagonalGain(window_);
    const int size = window_.planeSize();
    for (int channel = 0; channel < window_.channels(); ++channel) {
        for (int pixel = 0; pixel < size; ++pixel) {
            const int i = channel * size + pixel;
            dataWeight_[i] *= prior_.cover()[pixel] * dataWeight;
            const float diagonal = gain * prior_.diagonal()[pixel] + dataWeight_[i];
            const float moves = field.noisy() ? 1 : window_.missing()[pixel];
            preconditioner_[i] = diagonal > 0 ? moves / diagonal : 0;
            residual_[i] = dataWeight_[i] * (data_[i] - estimate[i]) - residual_[i];
        }
    }
}

/// Conjugate gradients with a Jacobi preconditioner, which is zero for the pixels that must not move.
void WindowSolver::descend(int steps, const std::stop_token& stop) {
    const std::size_t count = residual_.size();
    direction_.assign(count, 0);
    float* const estimate = window_.estimate().data();
    float* const residual = residual_.data();
    float* const direction = direction_.data();
    const float* const preconditioner = preconditioner_.data();
    const float* const dataWeight = dataWeight_.data();
    double previous = 0;
    for (int step = 0; step < steps && !stop.stop_requested(); ++step) {
        const double size =
            sumOf(count, [=](std::size_t i) { return residual[i] * preconditioner[i] * residual[i]; });
        if (!(size > 1e-20))
            return;
        const auto carried = static_cast<float>(step == 0 ? 0 : size / previous);
        previous = size;
#pragma omp simd
        for (std::size_t i = 0; i < count; ++i)
            direction[i] = preconditioner[i] * residual[i] + carried * direction[i];
        prior_.apply(window_, direction_, product_, stop);
        stiffenHue(window_, product_);
        const float* const product = product_.data();
        const double curvature = sumOf(
            count, [=](std::size_t i) { return direction[i] * (product[i] + dataWeight[i] * direction[i]); });
        if (!(curvature > 0))
            return;
        const auto length = static_cast<float>(size / curvature);
#pragma omp simd
        for (std::size_t i = 0; i < count; ++i) {
            estimate[i] += length * direction[i];
            residual[i] -= length * (product[i] + dataWeight[i] * direction[i]);
        }
    }
}

Penalty WindowSolver::improve(Field& field, NoiseWeights* weights, const Round& round,
                              const std::stop_token& stop) {
    const bool predicts = weights != nullptr && weights->seeksOutliers();
    Penalty penalty;
    for (const Rect& tile : findTiles(field, tileSide(round))) {
        window_.load(field, tile.grown(round.reach()).within(field.bounds()));
        prior_.build(window_, round, predicts, stop);
        if (stop.stop_requested())
            break;
        if (weights != nullptr)
            weights->update(field, window_, tile, prior_.prediction(), round.smoothing());
        setUp(field, predicts ? 0.6 : 1);
        descend(round.steps, stop);
        if (stop.stop_requested())
            break;
        window_.copyOut(tile, field.estimate);
        penalty += prior_.penalty();
    }
    if (weights != nullptr)
        weights->refit();
    return penalty;
}

} // namespace lacuna::patches
