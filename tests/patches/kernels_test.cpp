#include "tests/support/pictures.h"
#include "tests/support/volumes.h"

#include <lacuna/linalg/dense_svd.h>
#include <lacuna/patches/groups/group_weight.h>
#include <lacuna/patches/groups/prior.h>
#include <lacuna/patches/kernels/kernels.h>
#include <lacuna/patches/tiling/regions.h>
#include <lacuna/patches/value_scale.h>
#include <lacuna/support/random.h>

#include <QTest>

#include <bit>
#include <cmath>
#include <numeric>

using namespace lacuna;
using namespace lacuna::patches;

namespace {

Buffer randomFloats(int count, Random& random) {
    Buffer values(count);
    for (float& value : values)
        value = static_cast<float>(random.uniform(-1, 1));
    return values;
}

/// Rows of `order` random values, padded with zeros to `width`.
Buffer randomRows(int count, int order, int width, Random& random) {
    Buffer rows = randomFloats(count * width, random);
    for (int row = 0; row < count; ++row)
        std::fill_n(rows.data() + row * width + order, width - order, 0.0F);
    return rows;
}

linalg::Matrix toMatrix(const float* values, int rows, int columns, int width) {
    linalg::Matrix matrix(rows, columns);
    for (int i = 0; i < rows * columns; ++i)
        matrix(i / columns, i % columns) = values[i / columns * width + i % columns];
    return matrix;
}

double relativeGap(const linalg::Matrix& found, const linalg::Matrix& truth) {
    return (found - truth).norm() / truth.norm();
}

/// (matrix + shift I)^power, by the dense SVD.
linalg::Matrix power(const linalg::Matrix& matrix, double shift, double exponent, linalg::Vector& values) {
    const linalg::LowRank svd = linalg::denseSvd(matrix);
    values = svd.values.array() + shift;
    return linalg::outerProducts(linalg::scaleColumns(svd.u, values.array().pow(exponent)), svd.u);
}

/// The lines of a square patch, in a plane whose rows are `stride` apart.
std::vector<int> squareLines(int size, int stride) {
    std::vector<int> starts(size);
    for (int line = 0; line < size; ++line)
        starts[line] = line * stride;
    return starts;
}

Tile noisyTile(double keep, int depth = 1) {
    Random random(5);
    Plane plane =
        (depth > 1 ? test::brainPart(boxAt({60, 80, 0}, {50, 44, depth})) : test::syntheticPicture(50, 44))
            .plane();
    for (double& value : plane.values())
        value += 0.02 * random.normal();
    const Image image(plane);
    const Mask known(image.extent());
    Field field = ValueScale(image, known).load(image, known, boxOf(image.extent()));
    field.missing = test::randomMask(image.extent(), keep);
    Tile tile;
    tile.load(field, field.bounds());
    return tile;
}

} // namespace

/// The fast parts of the patch solver against plain loops and the dense SVD.
class KernelsTest : public QObject {
    Q_OBJECT

    static void forKernelsAndSizes(const std::function<void(const Kernels&, int, Random&)>& check) {
        Random random(1);
        for (const Kernels* const* kernels = usableKernels(); *kernels != nullptr; ++kernels) {
            for (int size = 1; size <= largestPatch; ++size)
                check(**kernels, size, random);
        }
    }

private slots:
    void distances() {
        forKernelsAndSizes([](const Kernels& kernels, int size, Random& random) {
            const int stride = 80;
            const int rows = 1 + size % 11;
            const Buffer plane = randomFloats(stride * 40, random);
            std::vector<int> pixels;
            forVoxels(boxAt({}, {size, size, 1}), [&](Voxel at) { pixels.push_back(at.y * stride + at.x); });
            const int doubtful = size * size / 3;
            Buffer found(32 * rows, 1);
            kernels.addDistances({&plane[5], &plane[stride + 2], pixels.data(), size * size, doubtful, 0.25F,
                                  stride, 32, rows},
                                 found.data());
            for (int candidate = 0; candidate < 32 * rows; ++candidate) {
                double truth = 1;
                const int corner = (1 + candidate / 32) * stride + 2 + candidate % 32;
                for (int i = 0; i < size * size; ++i)
                    truth += (i < doubtful ? 0.25 : 1) *
                             std::pow(plane[corner + pixels[i]] - plane[5 + pixels[i]], 2);
                QVERIFY2(std::abs(found[candidate] - truth) < 1e-3, kernels.name);
            }
        });
    }

    void keysHoldThePenalisedDistanceAndTheIndex() {
        forKernelsAndSizes([](const Kernels& kernels, int size, Random& random) {
            Buffer distances = randomFloats(32 * size, random);
            std::ranges::transform(distances, distances.begin(), [](float value) { return value + 1; });
            const Buffer flaws = randomFloats(40 * size, random);
            std::vector<std::int32_t> keys(distances.size());
            kernels.makeKeys(
                {0.5F, 2, 0.01F, 0.02F, 0.3F, flaws.data(), -7, -3, 40, 32, 14 + size, size, 1023, 64},
                distances.data(), keys.data());
            for (int i = 0; i < 32 * size; ++i) {
                const int x = i % 32;
                const int y = i / 32;
                const double truth =
                    (distances[i] + 0.5) *
                    (2 + 0.01 * (x - 7) * (x - 7) + 0.02 * (y - 3) * (y - 3) + 0.3 * flaws[y * 40 + x]);
                QCOMPARE(keys[i] & 1023, 64 + i);
                QVERIFY(x < 14 + size ? std::abs(std::bit_cast<float>(keys[i]) / truth - 1) < 2e-4
                                      : (keys[i] | 1023) == INT32_MAX);
            }
        });
    }

    void theSmallestKeysAreThoseOfASortWhateverTheGuess() {
        forKernelsAndSizes([](const Kernels& kernels, int size, Random& random) {
            const int count = size * size * lanes;
            std::vector<std::int32_t> keys(count);
            for (int i = 0; i < count; ++i)
                keys[i] = static_cast<std::int32_t>(random.below(1 << (3 + size)) << 12 | i);
            std::vector<std::int32_t> sorted = keys;
            std::ranges::sort(sorted);
            for (const int wanted : {1, size * 5, count}) {
                std::vector<std::int32_t> truth = keys;
                std::erase_if(truth, [&](std::int32_t key) { return key > sorted[wanted - 1]; });
                for (const std::int32_t guess : {0, keys[0], INT32_MAX}) {
                    std::vector<std::int32_t> chosen(count);
                    kernels.smallest(keys.data(), count, wanted, guess, chosen.data());
                    chosen.resize(wanted);
                    QVERIFY2(chosen == truth, kernels.name);
                }
            }
        });
    }

    void gatherAndScatter() {
        forKernelsAndSizes([](const Kernels& kernels, int size, Random& random) {
            const int width = rowWidth(size * size);
            const Buffer plane = randomFloats(48 * 24, random);
            const std::vector<int> offsets{0, 3, 48 * 2 + 17};
            const Buffer factors{2, -1, 0.5F};
            Buffer rows(3 * width);
            Buffer sums(plane.size());
            const std::vector<int> lines = squareLines(size, 48);
            const PatchList patches{offsets.data(), 3, {size, size, lines.data()}};
            kernels.gather(plane.data(), patches, rows.data(), width);
            kernels.scatter(rows.data(), width, factors.data(), patches, sums.data());
            for (int i = 0; i < 3 * size * size; ++i) {
                const int pixel = offsets[i % 3] + i / 3 / size * 48 + i / 3 % size;
                QCOMPARE(rows[i % 3 * width + i / 3], plane[pixel]);
                sums[pixel] -= factors[i % 3] * plane[pixel];
            }
            QVERIFY(std::ranges::all_of(sums, [](float rest) { return std::abs(rest) < 1e-6; }));
        });
    }

    void covarianceInverseAndProduct() {
        forKernelsAndSizes([](const Kernels& kernels, int size, Random& random) {
            const int order = size * size;
            const int width = rowWidth(size * size);
            const int count = 20 + size;
            Buffer rows = randomRows(count, order, width, random);
            const Buffer weights(count, 1.0F / static_cast<float>(count));
            kernels.centre(rows.data(), weights.data(), count, width);
            const linalg::Matrix centred = toMatrix(rows.data(), count, order, width);
            QCOMPARE_LT(std::abs(centred.sum()), 1e-3);

            Buffer scratch(rows.size());
            Buffer lower(width * width, NAN);
            kernels.covariance(rows.data(), weights.data(), count, order, width, scratch.data(),
                               lower.data());
            const linalg::Matrix covariance = linalg::innerProducts(centred, centred) / count;
            QCOMPARE_LT(
                relativeGap(toMatrix(lower.data(), order, order, width).selfadjointView<Eigen::Lower>(),
                            covariance),
                1e-5);

            for (int i = 0; i < order; ++i)
                lower[i * width + i] += 0.05F;
            Buffer matrix(order * width, NAN);
            const double logDeterminant = kernels.invert(lower.data(), order, width, 1, matrix.data());
            QVERIFY(
                (toMatrix(matrix.data(), order, width, width).rightCols(width - order).array() == 0).all());
            linalg::Vector values;
            const linalg::Matrix inverse = power(covariance, 0.05, -1, values);
            QCOMPARE_LT(relativeGap(toMatrix(matrix.data(), order, order, width), inverse), 1e-4);
            QCOMPARE_LT(std::abs(logDeterminant - values.array().log().sum()), 1e-2);

            kernels.multiply(rows.data(), count, matrix.data(), order, width, scratch.data());
            QCOMPARE_LT(
                relativeGap(toMatrix(scratch.data(), count, order, width), linalg::product(centred, inverse)),
                1e-3);
        });
    }

    void theWeightIsTheMatrixPower() {
        const Tile tile = noisyTile(1);
        for (const float p : {0.0F, 0.1F, 0.5F, 1.0F}) {
            const Grouping grouping{.groupSize = 90, .p = p, .smoothing = 0.01F, .followsContrast = false};
            Matcher matcher;
            GroupWeigher weigher;
            Footprint footprint;
            footprint.set(tile, grouping.patch);
            const Group& group = matcher.match(tile, footprint, grouping, {28, 20, 0});
            weigher.load(tile, group, footprint.shape());
            const linalg::Matrix patches = toMatrix(weigher.patches(0), 90, 64, 64);
            const linalg::Matrix weighted =
                toMatrix(group.weights.data(), 90, 1, 1).col(0).asDiagonal() * patches;
            Buffer weight(64 * 64);
            weigher.weigh(grouping, weight.data());
            linalg::Vector values;
            const linalg::Matrix truth =
                std::pow(0.01, -p) * power(linalg::innerProducts(patches, weighted), 1e-4, p / 2 - 1, values);
            QCOMPARE_LT(relativeGap(toMatrix(weight.data(), 64, 64, 64), truth), 0.01);
        }
    }

    void aGroupInAVolumeIsTheNearestPatchesByBruteForce() {
        const Tile tile = noisyTile(1, 12);
        const Grouping grouping{.patch = {5, 4, 3}, .radius = {3, 4, 2}, .groupSize = 20};
        Footprint footprint;
        footprint.set(tile, grouping.patch);
        for (const Voxel reference : {Voxel{20, 20, 5}, Voxel{0, 40, 9}}) {
            std::vector<std::pair<double, int>> all;
            forVoxels(boxAt(reference).grown(grouping.radius).within(tile.area().corners(grouping.patch)),
                      [&](Voxel corner) {
                          double distance = 1e-6 * grouping.order();
                          forVoxels({{}, grouping.patch}, [&](Voxel at) {
                              distance += std::pow(tile.estimate(0)[tile.offsetOf(corner + at)] -
                                                       tile.estimate(0)[tile.offsetOf(reference + at)],
                                                   2);
                          });
                          double far = 0;
                          for (int axis = 0; axis < 3; ++axis)
                              far += std::pow(1.0 * (corner - reference)[axis] / grouping.radius[axis], 2);
                          all.emplace_back(distance * (1 + 0.3 * far), tile.offsetOf(corner));
                      });
            std::ranges::sort(all);
            Matcher matcher;
            const Group& group = matcher.match(tile, footprint, grouping, reference);
            for (int i = 0; i < grouping.groupSize; ++i)
                QCOMPARE(std::ranges::count(group.offsets, all[i].second), 1);
        }
    }

    void aFootprintCountsTheMissingVoxelsOfEachPatch() {
        const Tile tile = noisyTile(0.5, 6);
        const Voxel patch{5, 2, 3};
        Footprint footprint;
        footprint.set(tile, patch);
        forVoxels(tile.area().corners(patch), [&](Voxel corner) {
            float count = 0;
            forVoxels(boxAt(corner, patch), [&](Voxel at) { count += tile.missing()[tile.offsetOf(at)]; });
            QCOMPARE(footprint.missing()[tile.offsetOf(corner)], count);
            QVERIFY(tile.voxelAt(tile.offsetOf(corner)) == corner);
        });
    }

    /// Conjugate gradients and their preconditioner rely on both.
    void thePriorIsSymmetricAndHasItsDiagonal() {
        const IrlsIteration flat{{Grouping(), {.patch = {5, 5, 1}, .spacing = {4, 4, 1}}}};
        const IrlsIteration solid{{{.patch = cube(4), .spacing = cube(4), .radius = cube(4)}}};
        for (const int depth : {1, 10}) {
            const Tile tile = noisyTile(0.5, depth);
            Prior prior;
            prior.build(tile, tile.area(), depth > 1 ? solid : flat, Prior::Use::Fill, {});
            const int a = tile.offsetOf({20, 19, depth / 2});
            const int b = tile.offsetOf({21, 21, depth / 3});
            const auto column = [&](int index) {
                Buffer unit(tile.planeSize());
                unit[index] = 1;
                Buffer result;
                prior.apply(tile, unit, result, {});
                return result;
            };
            QCOMPARE_GT(prior.diagonal()[a], 0.0F);
            QCOMPARE_LT(std::abs(column(a)[a] / prior.diagonal()[a] - 1), 1e-5F);
            QCOMPARE_LT(std::abs(column(a)[b] - column(b)[a]), 1e-5F * prior.diagonal()[a]);
        }
    }

    void regionsAndTilesAreDisjointAndHoldEveryHole() {
        for (std::uint64_t seed = 1; seed <= 10; ++seed) {
            const Extent extent = seed % 2 == 0 ? Extent{700, 500} : Extent{120, 100, 90};
            const Field field{Channels(extent, 1),
                              test::randomMask(extent, 1 - 1e-5 * static_cast<double>(seed), seed)};
            const IrlsIteration round{{extent.isVolume()
                                           ? Grouping{.patch = cube(4), .spacing = cube(4), .radius = cube(4)}
                                           : Grouping()}};
            for (const auto& [boxes, margin] :
                 {std::pair(findRegions(field.missing, round.reach()), round.reach()),
                  std::pair(findTiles(field, round), Voxel())}) {
                for (const Box& box : boxes)
                    QCOMPARE(std::ranges::count_if(
                                 boxes, [&](const Box& other) { return !other.within(box).empty(); }),
                             1);
                forVoxels(field.bounds(), [&, &boxes = boxes, margin = margin](Voxel at) {
                    if (field.missing(at) == 0)
                        return;
                    const Box around = boxAt(at).grown(margin).within(field.bounds());
                    QVERIFY(std::ranges::any_of(
                        boxes, [&](const Box& box) { return around.within(box) == around; }));
                });
            }
        }
    }
};

QTEST_APPLESS_MAIN(KernelsTest)
#include "kernels_test.moc"
