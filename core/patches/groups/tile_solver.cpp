#include <lacuna/patches/groups/tile_solver.h>

#include <lacuna/patches/tiling/regions.h>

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

/// Three noisy channels are judged as a brightness, which they measure three times over, and a hue, which
/// varies much less. These are the prior's weights for the two. Exact channels gain nothing from it.
constexpr float brightnessWeight = 1.0F / 3;
constexpr float hueWeight = 2.5F;

bool couplesChannels(const Tile& tile) {
    return tile.channels() == 3 && tile.noisy();
}

void weighBrightnessAndHue(const Tile& tile, Buffer& gradient) {
    const int size = tile.planeSize();
    for (int i = 0; i < size && couplesChannels(tile); ++i) {
        const float mean = (gradient[i] + gradient[size + i] + gradient[2 * size + i]) / 3;
        for (int at = i; at < 3 * size; at += size)
            gradient[at] = brightnessWeight * mean + hueWeight * (gradient[at] - mean);
    }
}

/// The side of a tile whose weight matrices take about 100 MB.
int tileSide(const Round& round) {
    double bytesPerPixel = 0;
    for (const Grouping& grouping : round.groupings)
        bytesPerPixel += sizeof(float) * std::pow(grouping.patchSize, 4) / std::pow(grouping.spacing, 2);
    return std::clamp(static_cast<int>(std::sqrt(1e8 / bytesPerPixel)), 96, 640);
}

} // namespace

void TileSolver::setUp(const Field& field, float dataWeight) {
    const Buffer& estimate = tile_.estimate();
    residual_ = prior_.gradient();
    weighBrightnessAndHue(tile_, residual_);
    if (field.noisy()) {
        tile_.copyIn(field.data, data_);
        tile_.copyIn(field.trust, dataWeight_);
    } else {
        data_.assign(estimate.size(), 0);
        dataWeight_.assign(estimate.size(), 0);
    }
    preconditioner_.resize(estimate.size());
    const float gain = couplesChannels(tile_) ? hueWeight : 1;
    const int size = tile_.planeSize();
    for (int channel = 0; channel < tile_.channels(); ++channel) {
        for (int pixel = 0; pixel < size; ++pixel) {
            const int i = channel * size + pixel;
            dataWeight_[i] *= prior_.cover()[pixel] * dataWeight;
            const float diagonal = gain * prior_.diagonal()[pixel] + dataWeight_[i];
            const float moves = field.noisy() ? 1 : tile_.missing()[pixel];
            preconditioner_[i] = diagonal > 0 ? moves / diagonal : 0;
            residual_[i] = dataWeight_[i] * (data_[i] - estimate[i]) - residual_[i];
        }
    }
}

/// Solves each pixel's own block of the system for the residual, and gives zero where a pixel must not move.
void TileSolver::precondition() {
    product_.resize(residual_.size());
    std::transform(residual_.begin(), residual_.end(), preconditioner_.begin(), product_.begin(),
                   std::multiplies());
    // The block of coupled channels is diagonal less a constant, which Sherman and Morrison's formula
    // inverts.
    const int size = tile_.planeSize();
    for (int i = 0; i < size && couplesChannels(tile_); ++i) {
        const float constant = (hueWeight - brightnessWeight) / 3 * prior_.diagonal()[i];
        const auto total = [&](const Buffer& planes) {
            return planes[i] + planes[size + i] + planes[2 * size + i];
        };
        const float shared = constant * total(product_) / (1 - constant * total(preconditioner_));
        for (int at = i; at < 3 * size; at += size)
            product_[at] += shared * preconditioner_[at];
    }
}

/// Preconditioned conjugate gradients.
void TileSolver::descend(int steps, const std::stop_token& stop) {
    const std::size_t count = residual_.size();
    direction_.assign(count, 0);
    float* const estimate = tile_.estimate().data();
    float* const residual = residual_.data();
    float* const direction = direction_.data();
    const float* const dataWeight = dataWeight_.data();
    double previous = 0;
    for (int step = 0; step < steps && !stop.stop_requested(); ++step) {
        precondition();
        const float* const solved = product_.data();
        const double size = sumOf(count, [=](std::size_t i) { return residual[i] * solved[i]; });
        if (!(size > 1e-20))
            return;
        const auto carried = static_cast<float>(step == 0 ? 0 : size / previous);
        previous = size;
#pragma omp simd
        for (std::size_t i = 0; i < count; ++i)
            direction[i] = solved[i] + carried * direction[i];
        prior_.apply(tile_, direction_, product_, stop);
        weighBrightnessAndHue(tile_, product_);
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

Penalty TileSolver::improve(Field& field, NoiseWeights* weights, const Round& round,
                            const std::stop_token& stop) {
    const bool predicts = weights != nullptr && weights->seeksOutliers();
    Penalty penalty;
    for (const Rect& core : findTiles(field, tileSide(round))) {
        tile_.load(field, core.grown(round.reach()).within(field.bounds()));
        prior_.build(tile_, round, predicts, stop);
        if (stop.stop_requested())
            break;
        if (weights != nullptr)
            weights->update(field, tile_, core, prior_.prediction(), round.smoothing());
        // The groups were fitted to the noisy samples, so these have had part of their say already.
        setUp(field, predicts ? 0.65F : 0.75F);
        descend(round.steps, stop);
        if (stop.stop_requested())
            break;
        tile_.copyOut(core, field.estimate);
        penalty += prior_.penalty();
    }
    if (weights != nullptr)
        weights->refit();
    return penalty;
}

} // namespace lacuna::patches
