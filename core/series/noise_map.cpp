#include <lacuna/series/noise_map.h>

#include <lacuna/imaging/blur.h>
#include <lacuna/linalg/dense_svd.h>
#include <lacuna/noise/rice.h>
#include <lacuna/series/shrinkage.h>
#include <lacuna/support/parallel.h>

#include <cmath>
#include <numbers>
#include <numeric>

namespace lacuna::series {
namespace {

constexpr int longestLag = 3;

/// For each axis and lag, sums over the pairs of voxels that are so far apart.
struct Lags {
    Eigen::Array<double, 3, longestLag> products = decltype(products)::Zero();
    Eigen::Array<double, 3, longestLag> squares = decltype(squares)::Zero();
};

/// What is left of the voxels once their blocks' signal is taken out.
struct Residuals {
    Grid<float> variance;
    /// The degrees of freedom of each variance.
    Grid<float> freedom;
    NoiseGrain grain;
};

float quantile(std::vector<float> values, double share) {
    if (values.empty())
        return 0;
    const auto at = values.begin() + static_cast<Index>(share * static_cast<double>(values.size() - 1));
    std::ranges::nth_element(values, at);
    return *at;
}

/// The leading components, up to the first that the noise in all later ones could have given.
linalg::LowRank signalOf(const Matrix& block, const NoiseGrain& grain) {
    const auto most = static_cast<int>(std::min(block.rows(), block.cols())) - 1;
    std::optional<linalg::LowRank> quick = linalg::gramSvd(block, {.least = most});
    linalg::LowRank svd = quick ? std::move(*quick) : linalg::denseSvd(block);
    double rest = block.squaredNorm();
    int rank = 0;
    for (; rank < most; ++rank) {
        const Index frames = block.rows() - rank;
        const Index voxels = block.cols() - rank;
        const double sigma = std::sqrt(std::max(rest, 0.0) / static_cast<double>(frames * voxels));
        if (svd.values[rank] <= sigma * noiseEdge(frames, voxels, grain))
            break;
        rest -= svd.values[rank] * svd.values[rank];
    }
    return linalg::truncate(std::move(svd), rank);
}

Lags lagsOf(const Matrix& residual, const std::vector<Voxel>& voxels, const Box& box) {
    Grid<int> columns(box.extent(), -1);
    for (int column = 0; column < residual.cols(); ++column)
        columns(voxels[column] - box.low) = column;
    // Each voxel has the same say, however strong its noise.
    const Matrix unit =
        linalg::scaleColumns(residual, residual.colwise().norm().cwiseMax(1e-30).cwiseInverse());
    Lags lags;
    for (int column = 0; column < residual.cols(); ++column) {
        for (int axis = 0; axis < 3; ++axis) {
            Voxel at = voxels[column];
            for (int lag = 0; lag < longestLag && ++at[axis] < box.high[axis]; ++lag) {
                if (const int other = columns(at - box.low); other >= 0) {
                    lags.products(axis, lag) += unit.col(column).dot(unit.col(other));
                    lags.squares(axis, lag) += 1;
                }
            }
        }
    }
    return lags;
}

NoiseGrain grainOf(const std::vector<Lags>& blocks) {
    // Taking the signal out leaves correlations of about this size in white noise.
    constexpr double negligible = 0.05;
    Lags all;
    for (const Lags& block : blocks) {
        all.products += block.products;
        all.squares += block.squares;
    }
    NoiseGrain grain;
    for (int axis = 0; axis < 3; ++axis) {
        for (int lag = 0; lag < longestLag; ++lag) {
            const double correlation = all.products(axis, lag) / std::max(all.squares(axis, lag), 1.0);
            if (std::abs(correlation) < negligible)
                break;
            grain.correlation.at(axis).push_back(correlation);
            grain.whiteShare = 0;
        }
    }
    return grain;
}

/// `earlier` evens out the noise within each block, and says how wide its spectrum is.
Residuals residualsOf(const Stack& stack, const Mask& live, const Grid<float>& known,
                      const Residuals& earlier, const std::stop_token& stop) {
    const std::vector<Box> blocks = blocksOf(stack.extent, 0);
    Residuals found{Grid<float>(stack.extent), Grid<float>(stack.extent)};
    std::vector<Lags> lags(blocks.size());
    parallelFor(blocks.size(), [&](std::size_t number) {
        linalg::throwIfStopped(stop);
        const std::vector<Voxel> voxels = liveVoxels(live, blocks[number]);
        if (std::ssize(voxels) < framesForOwnNoise)
            return;
        const Vector scales = Vector::NullaryExpr(std::ssize(voxels), [&](Index column) {
            const double variance = earlier.variance.empty() ? 1 : earlier.variance(voxels[column]);
            return variance > 0 ? 1 / std::sqrt(variance) : 1;
        });
        Matrix block = linalg::scaleColumns(gather(stack, voxels), scales);
        const linalg::LowRank signal = signalOf(block, earlier.grain);
        block -= linalg::toDense(signal);
        for (Index column = 0; column < block.cols(); ++column) {
            const double freedom = (known(voxels[column]) - static_cast<double>(signal.rank())) *
                                   (1 - signal.v.row(column).squaredNorm());
            if (freedom < 0.5)
                continue;
            found.freedom(voxels[column]) = static_cast<float>(freedom);
            found.variance(voxels[column]) =
                static_cast<float>(block.col(column).squaredNorm() / std::pow(scales[column], 2) / freedom);
        }
        lags[number] = lagsOf(block, voxels, blocks[number]);
    });
    found.grain = grainOf(lags);
    return found;
}

/// Pools so many neighbours that a deviation is right to about two percent.
Grid<float> pooled(Grid<float> values, const Grid<float>& freedom) {
    constexpr double wantedFreedom = 2000;
    const std::span<const float> all = freedom.values();
    const double usual =
        std::accumulate(all.begin(), all.end(), 1.0) /
        static_cast<double>(1 + std::ranges::count_if(all, [](float one) { return one > 0; }));
    const double side = std::pow(wantedFreedom / usual, freedom.extent().isVolume() ? 1.0 / 3 : 0.5);
    const double deviation = std::max(side / (2 * std::sqrt(std::numbers::pi)), 1.0);
    return localMean(std::move(values), freedom, {deviation, deviation, deviation});
}

/// Where there is no signal, magnitudes have a mean of 1.9 deviations. No other noise has such a floor.
bool hasRicianFloor(const Stack& stack, const Grid<float>& means, const Grid<float>& variance,
                    const Mask& live) {
    constexpr double darkestShare = 0.03;
    constexpr double lowestFloor = 1.4;
    constexpr double highestFloor = 2.3;
    std::vector<float> ratios;
    for (std::size_t i = 0; i < means.size(); ++i) {
        if (live[i] != 0 && variance[i] > 0)
            ratios.push_back(means[i] / std::sqrt(variance[i]));
    }
    const float floor = quantile(std::move(ratios), darkestShare);
    // Only a sample that was filled in can be negative.
    return floor > lowestFloor && floor < highestFloor &&
           (stack.values.row(stack.frames() / 2).array() < 0).count() <= stack.voxels() / 1000;
}

/// The median over the brighter half of the voxels, which leaves the air out.
float typicalOf(const Grid<float>& sigma, const Grid<float>& means, const Mask& live) {
    double sum = 0;
    for (std::size_t i = 0; i < means.size(); ++i)
        sum += live[i] != 0 ? means[i] : 0;
    const double middle = sum / static_cast<double>(std::max<std::size_t>(countMissing(live), 1));
    std::vector<float> bright;
    for (std::size_t i = 0; i < means.size(); ++i) {
        if (live[i] != 0 && means[i] >= middle && std::isfinite(sigma[i]))
            bright.push_back(sigma[i]);
    }
    return quantile(std::move(bright), 0.5);
}

} // namespace

double NoiseMap::deviationAt(Voxel at, double mean) const {
    return sigma(at) * (model.rician ? std::sqrt(riceVariance(mean / sigma(at))) : 1);
}

Grid<float> meansOf(const Stack& stack, const std::stop_token& stop) {
    Grid<float> means(stack.extent);
    forChunks(stack.voxels(), stop, [&](Index first, Index count) {
        Eigen::RowVectorXf::Map(&means[first], count) =
            stack.values.middleCols(first, count).colwise().mean();
    });
    return means;
}

NoiseMap measureNoise(const Stack& stack, const Mask& live, const Grid<float>& known, Rician rician,
                      const std::stop_token& stop) {
    constexpr int ricianRounds = 4;
    // No part of the map falls under this share of its typical level, so that it can be divided by.
    constexpr float leastShare = 0.02F;
    Residuals found;
    for (int pass = 0; pass < 2; ++pass) {
        found = residualsOf(stack, live, known, found, stop);
        found.variance = pooled(std::move(found.variance), found.freedom);
    }
    const Grid<float> means = meansOf(stack, stop);
    NoiseMap map{{.rician = rician == Rician::On ||
                            (rician == Rician::Auto && hasRicianFloor(stack, means, found.variance, live)),
                  .grain = found.grain},
                 found.variance};
    for (int round = 0; map.model.rician && round < ricianRounds; ++round) {
        linalg::throwIfStopped(stop);
        Grid<float> shares(stack.extent, 1);
        for (std::size_t i = 0; i < shares.size(); ++i) {
            if (map.sigma[i] > 0)
                shares[i] = static_cast<float>(riceVariance(means[i] / std::sqrt(map.sigma[i])));
        }
        shares = pooled(std::move(shares), found.freedom);
        for (std::size_t i = 0; i < shares.size(); ++i)
            map.sigma[i] = found.variance[i] / shares[i];
    }
    for (float& value : map.sigma.values())
        value = std::sqrt(value);
    const float typical = typicalOf(map.sigma, means, live);
    for (float& value : map.sigma.values())
        value = std::isfinite(value) ? std::max(value, leastShare * typical) : typical;
    map.model.sigma = typical;
    return map;
}

NoiseMap mapOfModel(const NoiseLevel& model, const Grid<float>& means) {
    NoiseMap map{model, Grid<float>(means.extent())};
    shareRows(boxOf(means.extent()), [&](Voxel at) {
        for (; at.x < means.width(); ++at.x)
            map.sigma(at) = static_cast<float>(model.sigma * model.gainAt(at, means.extent()) *
                                               (model.rician ? 1 : model.gainAt(means(at))));
    });
    return map;
}

} // namespace lacuna::series
