#include <lacuna/series/stack.h>

#include <lacuna/linalg/dense_svd.h>
#include <lacuna/support/parallel.h>

#include <cmath>

namespace lacuna::series {
namespace {

constexpr Index chunkSize = 2048;

Voxel blockSides(const Extent& extent) {
    constexpr double blockVoxels = 320;
    constexpr int deepest = 5;
    const int depth = std::min(extent.depth, deepest);
    const auto side = static_cast<int>(std::lround(std::sqrt(blockVoxels / depth)));
    return lesser({side, side, depth}, sidesOf(extent));
}

/// The ends of the blocks along an axis.
std::vector<int> cutsAlong(int length, int side, bool shifted) {
    const int count = std::max((length + side / 2) / side, 1);
    if (shifted && count == 1)
        return {};
    std::vector<int> cuts{0};
    for (int half = shifted ? 1 : 2; half < 2 * count; half += 2)
        cuts.push_back(static_cast<int>(Index{half} * length / (Index{2} * count)));
    cuts.push_back(length);
    return cuts;
}

} // namespace

Grid<float> Stack::row(Index frame) const {
    Grid<float> grid(extent);
    Eigen::RowVectorXf::Map(grid.values().data(), voxels()) = values.row(frame);
    return grid;
}

void Stack::setRow(Index frame, const Grid<float>& grid) {
    values.row(frame) = Eigen::RowVectorXf::Map(grid.values().data(), voxels());
}

void forChunks(Index voxels, const std::stop_token& stop, const std::function<void(Index, Index)>& visit) {
    parallelFor((voxels + chunkSize - 1) / chunkSize, [&](std::size_t chunk) {
        linalg::throwIfStopped(stop);
        const Index first = static_cast<Index>(chunk) * chunkSize;
        visit(first, std::min(chunkSize, voxels - first));
    });
}

Components principalComponents(const Stack& stack, const Mask& live, const std::stop_token& stop) {
    Matrix moments = Matrix::Zero(stack.frames(), stack.frames());
    for (Index first = 0; first < stack.voxels(); first += chunkSize) {
        linalg::throwIfStopped(stop);
        Matrix part =
            stack.values.middleCols(first, std::min(chunkSize, stack.voxels() - first)).cast<double>();
        for (Index column = 0; column < part.cols(); ++column)
            part.col(column) *= live[first + column];
        linalg::addOuterProducts(moments, part, part);
    }
    linalg::LowRank svd = linalg::denseSvd(moments / std::max<std::size_t>(countMissing(live), 1));
    return {std::move(svd.u), std::move(svd.values)};
}

void turn(Stack& stack, const Matrix& by, const std::stop_token& stop) {
    forChunks(stack.voxels(), stop, [&](Index first, Index count) {
        auto part = stack.values.middleCols(first, count);
        part = linalg::product(by, part.cast<double>()).cast<float>();
    });
}

std::vector<Box> blocksOf(const Extent& extent, int shift) {
    std::array<std::vector<int>, 3> cuts;
    const Voxel counts = eachAxis([&](int axis) {
        cuts.at(axis) = cutsAlong(sidesOf(extent)[axis], blockSides(extent)[axis], (shift >> axis & 1) != 0);
        return static_cast<int>(cuts.at(axis).size()) - 1;
    });
    std::vector<Box> blocks;
    forVoxels({{}, counts}, [&](Voxel cell) {
        blocks.push_back({eachAxis([&](int axis) { return cuts.at(axis)[cell[axis]]; }),
                          eachAxis([&](int axis) { return cuts.at(axis)[cell[axis] + 1]; })});
    });
    return blocks;
}

Box blockAround(const Extent& extent, Voxel centre) {
    const Voxel sides = blockSides(extent);
    return boxAt(boxOf(extent).corners(sides).nearest(centre - sides / 2), sides);
}

std::vector<Voxel> liveVoxels(const Mask& live, const Box& box) {
    std::vector<Voxel> voxels;
    forVoxels(box, [&](Voxel at) {
        if (live(at) != 0)
            voxels.push_back(at);
    });
    return voxels;
}

Matrix gather(const Stack& stack, const std::vector<Voxel>& voxels, Index first) {
    Matrix block(stack.frames() - first, std::ssize(voxels));
    for (Index column = 0; column < block.cols(); ++column)
        block.col(column) = stack.values.col(stack.indexOf(voxels[column])).tail(block.rows()).cast<double>();
    return block;
}

} // namespace lacuna::series
