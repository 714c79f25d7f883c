#include <lacuna/series/shrinkage.h>

#include <lacuna/linalg/dense_svd.h>
#include <lacuna/support/parallel.h>

#include <cmath>

namespace lacuna::series {
namespace {

/// How many neighbouring voxels are worth one independent one: the sum of the squared correlations.
double redundancyOf(const NoiseGrain& grain) {
    const Voxel reach =
        eachAxis([&](int axis) { return static_cast<int>(grain.correlation.at(axis).size()); });
    double sum = 0;
    forVoxels(boxAt({}).grown(reach), [&](Voxel step) { sum += std::pow(grain.between(step), 2); });
    return sum;
}

linalg::LowRank shrunkBlock(const Matrix& block, const NoiseGrain& grain) {
    const linalg::Wanted wanted{.above = noiseEdge(block.rows(), block.cols(), grain)};
    if (std::optional<linalg::LowRank> quick = linalg::gramSvd(block, wanted))
        return std::move(*quick);
    linalg::LowRank all = linalg::denseSvd(block);
    const int rank = wanted.among(all.values);
    return linalg::truncate(std::move(all), rank);
}

} // namespace

double noiseEdge(Index frames, Index voxels, const NoiseGrain& grain) {
    return std::sqrt(voxels) + std::sqrt(static_cast<double>(frames) * redundancyOf(grain));
}

void shrinkBlocks(Stack& stack, Index first, const Mask& live, const NoiseGrain& grain,
                  const std::function<void(double)>& onProgress, const std::stop_token& stop) {
    const Index rows = stack.frames() - first;
    if (rows == 0)
        return;
    Eigen::MatrixXf sums(rows, stack.voxels());
    forChunks(stack.voxels(), stop, [&](Index from, Index count) { sums.middleCols(from, count).setZero(); });
    Grid<float> weights(stack.extent);
    // The blocks of one shift do not overlap, so that the sums do not depend on the order of the work.
    for (int shift = 0; shift < blockShifts; ++shift) {
        const std::vector<Box> blocks = blocksOf(stack.extent, shift);
        parallelFor(blocks.size(), [&](std::size_t number) {
            linalg::throwIfStopped(stop);
            const std::vector<Voxel> voxels = liveVoxels(live, blocks[number]);
            if (voxels.empty())
                return;
            const linalg::LowRank kept = shrunkBlock(gather(stack, voxels, first), grain);
            // Each component that is kept brings its share of the noise.
            const double weight = static_cast<double>(voxels.size()) / (1 + kept.rank());
            const Matrix estimate = linalg::toDense(kept);
            for (Index column = 0; column < estimate.cols(); ++column) {
                sums.col(stack.indexOf(voxels[column])) += (weight * estimate.col(column)).cast<float>();
                weights(voxels[column]) += static_cast<float>(weight);
            }
        });
        onProgress((shift + 1.0) / blockShifts);
    }
    forChunks(stack.voxels(), stop, [&](Index from, Index count) {
        for (Index voxel = from; voxel < from + count; ++voxel) {
            if (weights[voxel] > 0)
                stack.values.col(voxel).tail(rows) = sums.col(voxel) / weights[voxel];
        }
    });
}

} // namespace lacuna::series
