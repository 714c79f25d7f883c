#include <lacuna/patches/holes/smooth_fill.h>

#include <lacuna/imaging/morphology.h>
#include <lacuna/support/parallel.h>

#include <array>
#include <cmath>
#include <cstring>

namespace lacuna::patches {
namespace {

/// Calls visit(x) for each missing pixel of a row, passing quickly over long runs of known ones.
template <class Visit>
void forMissing(std::span<const std::uint8_t> row, Visit visit) {
    for (std::size_t x = 0; x < row.size(); ++x) {
        if (row[x] == 0) {
            const void* const next = std::memchr(&row[x], 1, row.size() - x);
            if (next == nullptr)
                return;
            x = static_cast<const std::uint8_t*>(next) - row.data();
        }
        visit(static_cast<int>(x));
    }
}

int mirrored(int at, int length) {
    return std::clamp(at < 0 ? -1 - at : at >= length ? 2 * length - 1 - at : at, 0, length - 1);
}

/// The equation Δ²u - tension Δu = 0, solved for the voxel at its centre: the weights of the voxels one and
/// two steps along each axis, and of the diagonal ones in the plane across each axis.
struct Stencil {
    std::array<float, 3> near = {};
    std::array<float, 3> far = {};
    std::array<float, 3> diagonal = {};
};

Stencil plateStencil(const Extent& extent, const Spacing& spacing) {
    constexpr double tension = 0.3;
    const double finest = std::min({spacing[0], spacing[1], extent.isVolume() ? spacing[2] : spacing[0]});
    std::array<double, 3> weights{};
    for (int axis = 0; axis < (extent.isVolume() ? 3 : 2); ++axis)
        weights[axis] = std::pow(finest / spacing[axis], 2);
    const double total = weights[0] + weights[1] + weights[2];
    double centre = (4 * total + 2 * tension) * total;
    for (const double weight : weights)
        centre += 2 * weight * weight;
    Stencil stencil;
    for (int axis = 0; axis < 3; ++axis) {
        stencil.near[axis] = static_cast<float>((4 * total + tension) * weights[axis] / centre);
        stencil.far[axis] = static_cast<float>(-weights[axis] * weights[axis] / centre);
        stencil.diagonal[axis] =
            static_cast<float>(-2 * weights[(axis + 1) % 3] * weights[(axis + 2) % 3] / centre);
    }
    return stencil;
}

/// A Gauss-Seidel sweep along one row, with the image mirrored at its border.
void relaxRow(Channels& values, const Mask& missing, const Stencil& stencil, Voxel start, int channel) {
    const Extent& extent = values.extent();
    const std::span<const std::uint8_t> marks = missing.row(start.y, start.z);
    if (std::memchr(marks.data(), 1, marks.size()) == nullptr)
        return;
    const auto line = [&](int dy, int dz) {
        return &values({0, mirrored(start.y + dy, extent.height), mirrored(start.z + dz, extent.depth)},
                       channel);
    };
    float* const row = line(0, 0);
    const std::array<const float*, 4> alongY{line(-1, 0), line(1, 0), line(-2, 0), line(2, 0)};
    const std::array<const float*, 4> alongZ{line(0, -1), line(0, 1), line(0, -2), line(0, 2)};
    const std::array<const float*, 4> slanted{line(-1, -1), line(1, -1), line(-1, 1), line(1, 1)};
    forMissing(marks, [&](int x) {
        const bool inner = x >= 2 && x + 2 < extent.width;
        const auto column = [&](int dx) { return inner ? x + dx : mirrored(x + dx, extent.width); };
        const int left = column(-1);
        const int right = column(1);
        const auto pull = [&](const std::array<const float*, 4>& lines, int axis) {
            return stencil.near[axis] * (lines[0][x] + lines[1][x]) +
                   stencil.far[axis] * (lines[2][x] + lines[3][x]) +
                   stencil.diagonal[3 - axis] *
                       (lines[0][left] + lines[0][right] + lines[1][left] + lines[1][right]);
        };
        float sum = pull(alongY, 1) + stencil.far[0] * (row[column(-2)] + row[column(2)]);
        if (extent.isVolume())
            sum += pull(alongZ, 2) +
                   stencil.diagonal[0] * (slanted[0][x] + slanted[1][x] + slanted[2][x] + slanted[3][x]);
        row[x] = sum + stencil.near[0] * (row[left] + row[right]);
    });
}

/// The stencil reaches two planes, so those that are three apart can be swept at the same time.
void relax(Channels& values, const Mask& missing, const Stencil& stencil, const std::stop_token& stop) {
    const int depth = values.extent().depth;
    for (int phase = 0; phase < std::min(depth, 3); ++phase) {
        parallelFor((depth - phase + 2) / 3 * values.count(), [&](std::size_t number) {
            const int z = phase + 3 * (static_cast<int>(number) / values.count());
            for (int y = 0; y < missing.height() && !stop.stop_requested(); ++y)
                relaxRow(values, missing, stencil, {0, y, z}, static_cast<int>(number) % values.count());
        });
    }
}

Extent halved(const Extent& extent, Voxel factors) {
    return extentOf(
        eachAxis([&](int axis) { return (sidesOf(extent)[axis] + factors[axis] - 1) / factors[axis]; }));
}

/// Calls add(x of the halved row, index of a voxel in its block) for the blocks of one halved row. At the far
/// border, the last voxels stand in for any that are lacking.
template <class Add>
void forBlocks(const Extent& whole, Voxel factors, Voxel halfRow, Add add) {
    const int count = halved(whole, factors).width;
    forRows(boxAt({0, halfRow.y * factors.y, halfRow.z * factors.z}, factors), [&](Voxel row) {
        row = boxOf(whole).nearest(row);
        const std::size_t first = (static_cast<std::size_t>(row.z) * whole.height + row.y) * whole.width;
        for (int step = 0; step < factors.x; ++step) {
            for (int x = 0; x < count; ++x)
                add(x, first + std::min(x * factors.x + step, whole.width - 1));
        }
    });
}

std::vector<std::uint8_t> knownInBlocks(const Mask& missing, Voxel factors, Voxel halfRow) {
    std::vector<std::uint8_t> known(halved(missing.extent(), factors).width);
    forBlocks(
        missing.extent(), factors, halfRow,
        [counts = known.data(), marks = &missing[0]](int x, std::size_t i) { counts[x] += 1 - marks[i]; });
    return known;
}

} // namespace

Voxel halving(const Extent& extent) {
    return lesser(sidesOf(extent), cube(2));
}

Channels halveValues(const Channels& values, const Mask& missing, Voxel factors,
                     const std::stop_token& stop) {
    Channels half(halved(values.extent(), factors), values.count());
    const auto halveRow = [&](Voxel row) {
        const std::vector<std::uint8_t> known = knownInBlocks(missing, factors, row);
        for (int channel = 0; channel < values.count(); ++channel) {
            const float* const from = &values({}, channel);
            float* const to = &half(row, channel);
            forBlocks(values.extent(), factors, row,
                      [&](int x, std::size_t i) { to[x] += static_cast<float>(1 - missing[i]) * from[i]; });
            for (std::size_t x = 0; x < known.size(); ++x)
                to[x] /= static_cast<float>(std::max<int>(known[x], 1));
        }
    };
    shareRows(half.bounds(), halveRow, stop);
    return half;
}

Mask halveMask(const Mask& missing, Voxel factors, double needed, const std::stop_token& stop) {
    Mask half(halved(missing.extent(), factors));
    const double least = std::max(needed * static_cast<double>(extentOf(factors).count()), 1.0);
    const auto halveRow = [&](Voxel row) {
        std::ranges::transform(knownInBlocks(missing, factors, row), &half(row),
                               [&](int known) { return known < least; });
    };
    shareRows(boxOf(half.extent()), halveRow, stop);
    return half;
}

void fillFromHalf(const Channels& half, const Mask& missing, Channels& values, const std::stop_token& stop) {
    const Voxel whole = sidesOf(values.extent());
    const Voxel sides = sidesOf(half.extent());
    // A voxel takes three quarters from the block that it lies in, and a quarter from the next nearest.
    const auto own = [&](int at, int axis) { return sides[axis] == whole[axis] ? at : at / 2; };
    const auto next = [&](int at, int axis) {
        return sides[axis] == whole[axis] ? at : std::clamp(at / 2 + (at % 2) * 2 - 1, 0, sides[axis] - 1);
    };
    const auto fillRow = [&](Voxel row) {
        for (int channel = 0; channel < values.count(); ++channel) {
            const std::array<const float*, 4> lines{&half({0, own(row.y, 1), own(row.z, 2)}, channel),
                                                    &half({0, next(row.y, 1), own(row.z, 2)}, channel),
                                                    &half({0, own(row.y, 1), next(row.z, 2)}, channel),
                                                    &half({0, next(row.y, 1), next(row.z, 2)}, channel)};
            const auto column = [&](int x) {
                return 9 * lines[0][x] + 3 * (lines[1][x] + lines[2][x]) + lines[3][x];
            };
            float* const to = &values(row, channel);
            forMissing(missing.row(row.y, row.z),
                       [&](int x) { to[x] = (3 * column(own(x, 0)) + column(next(x, 0))) / 64; });
        }
    };
    shareRows(values.bounds(), fillRow, stop);
}

void averageIntoHole(Channels& values, const Mask& hole, const Spacing& spacing,
                     const std::stop_token& stop) {
    Channels half = halveValues(values, hole, halving(hole.extent()), stop);
    const Mask halfHole = halveMask(hole, halving(hole.extent()), 0, stop);
    Channels quarter = halveValues(half, halfHole, halving(half.extent()), stop);
    fillSmoothly(quarter, halveMask(halfHole, halving(half.extent()), 0, stop), spacing, stop);
    fillFromHalf(quarter, Mask(halfHole.extent(), 1), half, stop);
    fillFromHalf(half, Mask(hole.extent(), 1), values, stop);
}

void fillSmoothly(Channels& values, const Mask& missing, const Spacing& spacing,
                  const std::stop_token& stop) {
    // An axis is thick from this many times the finest spacing.
    constexpr double thickRatio = 1.5;
    // On each scale.
    constexpr int sweeps = 8;
    if (missing.size() == 1 || stop.stop_requested() || !marksAny(missing))
        return;
    // An axis of thick voxels waits until the others have caught up.
    Voxel factors = halving(missing.extent());
    double finest = INFINITY;
    for (int axis = 0; axis < 3; ++axis)
        finest = factors[axis] > 1 ? std::min(finest, spacing[axis]) : finest;
    Spacing coarse = spacing;
    for (int axis = 0; axis < 3; ++axis) {
        factors[axis] = spacing[axis] < thickRatio * finest ? factors[axis] : 1;
        coarse[axis] *= spacing[axis] < thickRatio * finest ? 2 : 1;
    }
    Channels half = halveValues(values, missing, factors, stop);
    fillSmoothly(half, halveMask(missing, factors, 0, stop), coarse, stop);
    fillFromHalf(half, missing, values, stop);
    const Stencil stencil = plateStencil(missing.extent(), spacing);
    for (int sweep = 0; sweep < sweeps; ++sweep)
        relax(values, missing, stencil, stop);
}

} // namespace lacuna::patches
