#include <lacuna/patches/groups/tile_solver.h>

#include <lacuna/patches/groups/calm.h>
#include <lacuna/patches/tiling/regions.h>

#include <cmath>
#include <numeric>

namespace lacuna::patches {
namespace {

/// The sum of term(i), in single precision within short runs and double precision across them.
template <class Term>
double sumOf(int count, Term term) {
    return sumRuns(count, [term](int begin, int last) {
        constexpr int run = 1024;
        double total = 0;
        for (int first = begin; first < last; first += run) {
            const int end = std::min(last, first + run);
            // A tile's planes are whole vectors. One sum for all would make each addition wait for the last.
            std::array<float, lanes> sums{};
            for (int i = first; i < end; i += lanes) {
#pragma GCC unroll 16
                for (int lane = 0; lane < lanes; ++lane)
                    sums[lane] += term(i + lane);
            }
            total += std::accumulate(sums.begin(), sums.end(), 0.0F);
        }
        return total;
    });
}

/// Calls step(i), which must not depend on the other steps.
template <class Step>
void forEach(int count, Step step) {
    shareRuns(count, [step](int first, int end) {
#pragma omp simd
        for (int i = first; i < end; ++i)
            step(i);
    });
}

/// Three noisy channels are judged as a brightness, which they measure three times over, and a hue, which
/// varies much less. These are the prior's weights for the two. Exact channels gain nothing from it.
constexpr float brightnessWeight = 1.0F / 3;
constexpr float hueWeight = 2.5F;

/// The groups were fitted to the noisy samples, so these have had part of their say already.
constexpr float usualDataWeight = 0.75F;
constexpr float dataWeightAmongOutliers = 0.52F;
/// See hasSolidHoles().
constexpr int solidStepFactor = 3;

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

/// Whether most missing voxels of a volume lie beside others, as in lesions and lost slices. A step carries
/// the known values only one patch into those, so they take more steps than scattered ones.
bool hasSolidHoles(const Field& field, const Box& core) {
    if (!field.missing.extent().isVolume())
        return false;
    std::size_t missing = 0;
    std::size_t inner = 0;
    forRows(core.corners({2, 2, 1}), [&](Voxel row) {
        const std::uint8_t* const marks = &field.missing(row);
        const std::uint8_t* const below = marks + field.missing.width();
        for (int x = 0; x + 1 < core.sides().x; ++x) {
            missing += marks[x];
            inner += marks[x] & marks[x + 1] & below[x] & below[x + 1];
        }
    });
    return 5 * inner > 3 * missing;
}

} // namespace

void TileSolver::setUp(const Field& field, float dataFactor) {
    const Buffer& estimate = tile_.estimate();
    residual_ = prior_.gradient();
    weighBrightnessAndHue(tile_, residual_);
    if (field.noisy()) {
        tile_.copyIn(field.data, data_);
        tile_.copyIn(field.inverseVariance, dataWeight_);
    } else {
        data_.assign(estimate.size(), 0);
        dataWeight_.assign(estimate.size(), 0);
    }
    preconditioner_.resize(estimate.size());
    const float gain = couplesChannels(tile_) ? hueWeight : 1;
    const int size = tile_.planeSize();
    const float* const cover = prior_.cover().data();
    const float* const diagonal = prior_.diagonal().data();
    const float* const missing = tile_.missing().data();
    const float known = field.noisy() ? 1 : 0;
    for (int first = 0; first < size * tile_.channels(); first += size) {
        forEach(size, [=, weight = &dataWeight_[first], preconditioner = &preconditioner_[first],
                       residual = &residual_[first], data = &data_[first], value = &estimate[first]](int i) {
            weight[i] *= cover[i] * dataFactor;
            const float total = gain * diagonal[i] + weight[i];
            preconditioner[i] = total > 0 ? std::max(known, missing[i]) / total : 0;
            residual[i] = weight[i] * (data[i] - value[i]) - residual[i];
        });
    }
}

/// Solves each pixel's own block of the system for the residual, and gives zero where a pixel must not move.
void TileSolver::precondition() {
    product_.resize(residual_.size());
    forEach(static_cast<int>(residual_.size()), [to = product_.data(), a = residual_.data(),
                                                 b = preconditioner_.data()](int i) { to[i] = a[i] * b[i]; });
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
    const auto count = static_cast<int>(residual_.size());
    direction_.assign(count, 0);
    float* const estimate = tile_.estimate().data();
    float* const residual = residual_.data();
    float* const direction = direction_.data();
    const float* const dataWeight = dataWeight_.data();
    double previous = 0;
    for (int step = 0; step < steps && !stop.stop_requested(); ++step) {
        precondition();
        const float* const solved = product_.data();
        const double size = sumOf(count, [=](int i) { return residual[i] * solved[i]; });
        if (!(size > 1e-20))
            return;
        const auto carried = static_cast<float>(step == 0 ? 0 : size / previous);
        previous = size;
        forEach(count, [=](int i) { direction[i] = solved[i] + carried * direction[i]; });
        prior_.apply(tile_, direction_, product_, stop);
        weighBrightnessAndHue(tile_, product_);
        const float* const product = product_.data();
        const double curvature =
            sumOf(count, [=](int i) { return direction[i] * (product[i] + dataWeight[i] * direction[i]); });
        if (!(curvature > 0))
            return;
        const auto length = static_cast<float>(size / curvature);
        forEach(count, [=](int i) {
            estimate[i] += length * direction[i];
            residual[i] -= length * (product[i] + dataWeight[i] * direction[i]);
        });
    }
}

Penalty TileSolver::improve(Field& field, NoiseWeights* weights, const IrlsIteration& iteration,
                            const Pace& pace) {
    const std::stop_token& stop = pace.stop;
    const bool predicts = weights != nullptr && weights->seeksOutliers();
    const std::vector<Box> cores = findTiles(field, iteration);
    Penalty penalty;
    for (std::size_t number = 0; number < cores.size() && !stop.stop_requested(); ++number) {
        const Box& core = cores[number];
        tile_.load(field, core.grown(iteration.reach()).within(field.bounds()));
        if (!field.missing.extent().isVolume() && !predicts)
            tile_.flatten();
        const bool scattered = !field.noisy() && holesAreScattered(field.missing, core);
        const Prior::Use use = predicts    ? Prior::Use::Predict
                               : scattered ? Prior::Use::FillScattered
                                           : Prior::Use::Fill;
        // Groups that start on the rim move the core too, but in a volume they would double the work.
        prior_.build(tile_, field.missing.extent().isVolume() ? core : tile_.area(), iteration, use, stop);
        if (stop.stop_requested())
            break;
        if (weights != nullptr)
            weights->update(field, tile_, core, prior_.prediction(), iteration.smoothing());
        setUp(field, predicts ? dataWeightAmongOutliers : usualDataWeight);
        descend(iteration.steps * (hasSolidHoles(field, core) ? solidStepFactor : 1), stop);
        if (stop.stop_requested())
            break;
        tile_.copyOut(core, field.estimate);
        penalty += prior_.penalty();
        pace.report(static_cast<double>(number + 1) / static_cast<double>(cores.size()));
    }
    if (weights != nullptr)
        weights->refit();
    return penalty;
}

} // namespace lacuna::patches
