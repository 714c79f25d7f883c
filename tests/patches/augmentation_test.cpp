#include "tests/support/pictures.h"

#include <lacuna/imaging/metrics.h>
#include <lacuna/patches/groups/augmentation.h>
#include <lacuna/pipeline/run.h>
#include <lacuna/support/parallel.h>
#include <lacuna/support/random.h>

#include <QTest>

#include <cmath>

using namespace lacuna;
using namespace lacuna::patches;

namespace {

constexpr int side = 5;

/// The four quarter turns of a square, each also mirrored.
Voxel moved(Voxel at, int turns, bool mirrored) {
    for (; turns > 0; --turns)
        at = {side - 1 - at.y, at.x, 0};
    return mirrored ? Voxel{side - 1 - at.x, at.y, 0} : at;
}

ImagePtr restored(const Image& clean, double views) {
    return restore(Inputs{std::make_shared<const Image>(clean)},
                   {.damage = Damage{.keep = 0.5}, .parameters = {{"views", views}}})
        .image;
}

} // namespace

class AugmentationTest : public QObject {
    Q_OBJECT

private slots:
    void findsAPatchHoweverItIsTurned() {
        const Voxel reference{20, 17, 0};
        const Voxel copy{9, 26, 0};
        const Grouping grouping{.patch = {side, side, 1}, .augmentations = mostAugmentations};
        for (int symmetry = 1; symmetry < 8; ++symmetry) {
            Random random(symmetry);
            Field field{Channels({41, 37}, 3), Mask({41, 37})};
            for (std::size_t i = 0; i < field.estimate.size(); ++i)
                field.estimate[i] = static_cast<float>(random.uniform());
            field.missing(reference) = 1;
            for (int channel = 0; channel < 3; ++channel) {
                forVoxels({{}, grouping.patch}, [&](Voxel at) {
                    field.estimate(copy + moved(at, symmetry % 4, symmetry >= 4), channel) =
                        field.estimate(reference + at, channel) + 0.01F;
                });
            }
            Tile tile;
            tile.load(field, field.bounds());
            ReducedTile reduced;
            reduced.set(tile);
            Footprint footprint;
            footprint.set(tile, grouping.patch);
            AugmentedSearch search;
            const auto found =
                search.find(tile, reduced, footprint, grouping, reference, {.importance = 0}, 0.1F);
            QCOMPARE(found.size(), 1U);
            // 24 known pixels of three channels are 0.01 apart, and a view's distance counts 1.2 times.
            QCOMPARE_LT(std::abs(found[0].distance - 1.2 * 72e-4), 1e-5);
            for (int i = 0; i < side * side; ++i)
                QCOMPARE(found[0].corner[2 * tile.planeSize() + found[0].pixels[i]],
                         field.estimate(reference + Voxel{i % side, i / side, 0}, 2) + 0.01F);
        }
    }

    void aReducedRampIsTheSameRamp() {
        Field field{Channels({60, 45}, 1), Mask({60, 45})};
        forVoxels(field.bounds(),
                  [&](Voxel at) { field.estimate(at, 0) = static_cast<float>(at.x + 2 * at.y); });
        Tile tile;
        tile.load(field, field.bounds());
        ReducedTile reduced;
        reduced.set(tile);
        QVERIFY(reduced.sides() == (Voxel{40, 30, 1}));
        forVoxels({{4, 4, 0}, {36, 26, 1}}, [&](Voxel at) {
            QCOMPARE_LT(std::abs(reduced.estimate()[tile.offsetOf(at)] - (1.5 * (at.x + 2 * at.y) + 0.75)),
                        0.1);
        });
    }

    void aKaleidoscopeIsFilledFromItsMirrorImages() {
        Random random(3);
        Plane blocks({8, 8});
        for (double& value : blocks.values())
            value = random.uniform();
        Plane values({32, 32});
        forVoxels(boxOf(values.extent()), [&](Voxel at) {
            const int across = std::min(at.x, 31 - at.x) / 2;
            const int down = std::min(at.y, 31 - at.y) / 2;
            values(at) = blocks(std::min(across, down), std::max(across, down));
        });
        const Image clean(values);
        const ImagePtr result = restored(clean, mostAugmentations);
        QCOMPARE_GT(psnr(*result, clean), psnr(*restored(clean, 0), clean) + 1);
        setThreadCount(1);
        QVERIFY(restored(clean, mostAugmentations)->sameSamples(*result));
    }

    void picturesTooSmallToReduceAreFilled() {
        for (const Extent& extent : {Extent{1, 40}, {40, 2}, {3, 3}, {9, 30}, {12, 12}}) {
            const Image flat(Plane(extent, 0.4));
            QCOMPARE_LT(rmse(*restored(flat, mostAugmentations), flat), 1e-4);
        }
    }
};

QTEST_APPLESS_MAIN(AugmentationTest)
#include "augmentation_test.moc"
