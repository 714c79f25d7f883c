#include <lacuna/noise/blocks.h>

#include <lacuna/noise/opponent.h>
#include <lacuna/support/parallel.h>
#include <lacuna/support/random.h>

#include <cmath>
#include <map>
#include <numbers>
#include <numeric>

namespace lacuna::noise {
namespace {

/// The orthonormal DCT-II: (sample, frequency).
const Plane& cosines(int length) {
    thread_local std::map<int, Plane> known;
    Plane& basis = known[length];
    if (!basis.empty())
        return basis;
    basis = Plane({length, length});
    forVoxels(boxOf(basis.extent()), [&](Voxel at) {
        basis(at) = std::sqrt((at.y == 0 ? 1.0 : 2.0) / length) *
                    std::cos(std::numbers::pi * (at.x + 0.5) * at.y / length);
    });
    return basis;
}

/// Transforms along the fastest axis, which then becomes the slowest.
void transformAndTurn(std::vector<double>& values, const Plane& basis) {
    const std::size_t length = basis.width();
    const std::size_t lines = values.size() / length;
    std::vector<double> turned(values.size());
    for (std::size_t k = 0; k < length; ++k) {
        for (std::size_t line = 0; line < lines; ++line)
            turned[k * lines + line] = std::transform_reduce(&basis[k * length], &basis[k * length] + length,
                                                             &values[line * length], 0.0);
    }
    values = std::move(turned);
}

bool isKnown(const Mask& missing, const Box& box) {
    bool known = true;
    forRows(box, [&](Voxel row) {
        known = known && std::count(&missing(row), &missing(row) + box.sides().x, 1) == 0;
    });
    return known;
}

/// Its power is empty if it is padded or clipped.
Block readBlock(const Image& image, const Box& box, const BlockChoice& choice, int component) {
    // A block may have this share of its samples at the ends of the range.
    constexpr double mostClipped = 0.04;
    const auto count = static_cast<double>(box.count() * image.channels());
    Block block{box.low + box.sides() / 2};
    std::vector<double> values(box.count());
    std::vector<double> channel(box.count());
    double atEnds = 0;
    for (int c = 0; c < image.channels(); ++c) {
        double* next = channel.data();
        forRows(box, [&](Voxel row) {
            image.read(c, image.index(row.x, row.y, row.z), std::span(next, box.sides().x));
            next += box.sides().x;
        });
        for (std::size_t i = 0; i < values.size(); ++i) {
            values[i] += (image.channels() == 3 ? opponentRows.at(component).at(c) : 1) * channel[i];
            block.level += channel[i] / count;
            atEnds += channel[i] <= choice.range.low || channel[i] >= choice.range.high ? 1 : 0;
        }
    }
    if (atEnds > mostClipped * count)
        return block;
    values = cosineTransform(std::move(values), box.sides());
    // Over the range, so that any value scale fits single precision.
    for (const double value : values)
        block.power.push_back(static_cast<float>(std::pow(value / choice.range.span(), 2)));
    return block;
}

} // namespace

std::vector<double> cosineTransform(std::vector<double> values, Voxel sides) {
    for (int axis = 0; axis < 3; ++axis)
        transformAndTurn(values, cosines(sides[axis]));
    return values;
}

Blocks sampleBlocks(const Image& image, const Mask& missing, const BlockChoice& choice,
                    const std::stop_token& stop) {
    // At most one block is wanted for this many places.
    constexpr int placesPerBlock = 3;
    // Batches are drawn until so many quarters of the wanted blocks are found.
    constexpr int mostBatches = 8;
    constexpr int enoughQuarters = 3;
    // At least one in so many of them must be.
    constexpr int foundOneIn = 5;
    const Box corners = boxOf(image.extent()).corners(choice.sides);
    // More would only overlap.
    const std::size_t wanted = std::min<std::size_t>(choice.count, corners.count() / placesPerBlock);
    Blocks blocks{choice.sides};
    Random random(1);
    // Much of a scan may be padding.
    for (int batch = 0;
         batch < mostBatches && blocks.all.size() < wanted * enoughQuarters / 4 && !stop.stop_requested();
         ++batch) {
        std::vector<Voxel> places(wanted);
        for (Voxel& place : places)
            place = eachAxis([&](int axis) { return static_cast<int>(random.below(corners.high[axis])); });
        std::vector<Block> found(wanted);
        parallelFor(wanted, [&](std::size_t i) {
            if (const Box box = boxAt(places[i], choice.sides);
                !stop.stop_requested() && isKnown(missing, box))
                found[i] = readBlock(image, box, choice, choice.chroma ? 1 + static_cast<int>(i % 2) : 0);
        });
        std::erase_if(found, [](const Block& block) { return block.power.empty(); });
        std::ranges::move(found, std::back_inserter(blocks.all));
    }
    // A few places, drawn again and again, are no sample.
    if (blocks.all.size() < wanted / foundOneIn)
        blocks.all.clear();
    return blocks;
}

std::vector<double> cosinePowers(const std::vector<double>& correlation, int length) {
    const Plane& basis = cosines(length);
    std::vector<double> powers(length, 1);
    for (int k = 0; k < length; ++k) {
        for (int lag = 1; lag < length && lag <= std::ssize(correlation); ++lag)
            powers[k] += 2 * correlation[lag - 1] *
                         std::transform_reduce(&basis(0, k), &basis(length - lag, k), &basis(lag, k), 0.0);
        powers[k] = std::max(powers[k], 0.0);
    }
    return powers;
}

std::vector<double> cosinePowers(const NoiseGrain& grain, Voxel sides) {
    const std::array lines{cosinePowers(grain.correlation[0], sides.x),
                           cosinePowers(grain.correlation[1], sides.y),
                           cosinePowers(grain.correlation[2], sides.z)};
    std::vector<double> powers;
    forVoxels({{}, sides}, [&](Voxel k) {
        powers.push_back(std::lerp(lines[0][k.x] * lines[1][k.y] * lines[2][k.z], 1.0, grain.whiteShare));
    });
    return powers;
}

std::vector<double> frequencies(Voxel sides, const Spacing& spacing) {
    const double finest = sides.z > 1 ? std::ranges::min(spacing) : std::min(spacing[0], spacing[1]);
    const auto along = [&](Voxel k, int axis) {
        return k[axis] / (2.0 * sides[axis]) * finest / spacing.at(axis);
    };
    std::vector<double> all;
    forVoxels({{}, sides},
              [&](Voxel k) { all.push_back(std::hypot(along(k, 0), along(k, 1), along(k, 2))); });
    return all;
}

} // namespace lacuna::noise
