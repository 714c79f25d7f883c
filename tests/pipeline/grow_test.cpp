#include "tests/support/pictures.h"

#include <lacuna/imaging/box.h>
#include <lacuna/io/mask_file.h>
#include <lacuna/pipeline/scene.h>
#include <lacuna/support/error.h>

#include <QTest>

#include <cmath>

using namespace lacuna;

namespace {

Mask byBruteForce(const Mask& mask, int radius) {
    Mask grown(mask.extent());
    forVoxels(boxOf(mask.extent()), [&](Voxel from) {
        forVoxels(mask(from) != 0 ? boxOf(mask.extent()) : Box(), [&](Voxel to) {
            grown(to) |= std::hypot(to.x - from.x, to.y - from.y, to.z - from.z) <= radius + 0.5 ? 1 : 0;
        });
    });
    return grown;
}

} // namespace

class GrowTest : public QObject {
    Q_OBJECT

private slots:
    void everyHoleGrowsByABall() {
        for (const Extent extent : {Extent{40, 31}, Extent{19, 16, 11}}) {
            const Mask given = test::randomMask(extent, 0.997);
            Plane values(extent, 0.5);
            values[7] = NAN;
            Mask holes = given;
            holes[7] = 1;
            const Inputs inputs{std::make_shared<const Image>(values), std::make_shared<const Mask>(given)};
            for (const int radius : {1, 2, 5}) {
                const Mask expected = byBruteForce(holes, radius);
                QVERIFY(*prepare(inputs, {.grow = radius}).missing == expected);
                if (extent.isVolume())
                    QVERIFY(*prepare(inputs, {.axis = Axis::Y, .slice = 4, .grow = radius}).missing ==
                            extractSlice(expected, *inputs.image, Axis::Y, 4));
            }
        }
        QVERIFY_THROWS_EXCEPTION(UsageError, validate(Recipe{.grow = -1}));
    }

    void aSoftMaskIsToldFromAHardOne() {
        const auto disc = [](double softness) {
            Plane values({60, 60});
            forVoxels(boxOf(values.extent()), [&](Voxel at) {
                values(at) = std::clamp((15 - std::hypot(at.x - 30, at.y - 30)) / softness, 0.0, 1.0);
            });
            return toMask(test::storedAs(Image(values), SampleType::UInt8), MaskOptions(), nullptr);
        };
        QVERIFY(disc(4).softEdges);
        QVERIFY(!disc(1e-6).softEdges);
    }
};

QTEST_APPLESS_MAIN(GrowTest)
#include "grow_test.moc"
